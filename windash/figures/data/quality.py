"""Data quality: headline figures, the coverage calendar, and what is missing or suspect."""

import numpy as np
import pandas as pd

from windash.base import is_note
from windash.figures.blocks import Block, Chart, Click, Link, Table, Tile, Tiles, remarks
from windash.figures.style import ACCENT, axis, colourbar, figure
from windash.scada.record import NOT_A_NUMBER, ROLES, SENTINEL, SPIKE
from windash.studies.data.quality import Quality
from windash.wording.formats import counted, format_span

_SHOWN = 10  # of the gaps and of the frozen stretches
_MANY_EMPTY_MONTHS = 6
_COVERAGE = [[0, "#f6dcc3"], [0.5, "#a9cdd3"], [1, ACCENT]]


def quality_blocks(found: Quality) -> list[Block]:
    """Everything, in the order of the page."""
    resets = [note for note in found.notes if is_note(note, "record.reset_clock")]
    return [
        *remarks("reset-clock", "Some dates look wrong", resets, "warning"),
        quality_tiles(found),
        coverage_calendar(found),
        channel_table(found),
        *gap_table(found),
        *frozen_table(found),
        *left_out_table(found),
        *remarks(
            "reading-notes", "What was done in reading", [n for n in found.notes if n not in resets]
        ),
    ]


def quality_tiles(found: Quality) -> Tiles:
    """Coverage, gaps, frozen sensors, and values and rows that were left out."""
    channels = found.channels.reindex(columns=[SENTINEL, SPIKE, NOT_A_NUMBER, "frozen_s"])
    removed = int(channels[[SENTINEL, SPIKE, NOT_A_NUMBER]].to_numpy().sum())
    frozen = int((channels.frozen_s > 0).sum())
    gaps = f"{format_span(found.gap_s)} in all" if found.gap_count else "The record is unbroken"
    stuck = f"{format_span(channels.frozen_s.sum())} in all" if frozen else "None found"
    span = format_span((found.end - found.start).total_seconds())
    return Tiles(
        "quality-tiles",
        [
            Tile("Coverage", _percent(found.coverage), f"of {span} has {_needed(found)}"),
            Tile("Gaps", f"{found.gap_count:,}", gaps),
            Tile("Frozen sensors", str(frozen), stuck),
            Tile("Values removed", f"{removed:,}", "Error codes, spikes, words"),
            Tile(
                "Rows left out", f"{sum(found.left_out.values()):,}", "Duplicates, strays, filters"
            ),
        ],
    )


def coverage_calendar(found: Quality) -> Chart:
    """A row for each month and a cell for each day. A click opens that day's signals."""
    days = found.days.day
    months, row = np.unique(days.to_numpy().astype("M8[M]"), return_inverse=True)
    shares = np.full((len(months), 31), np.nan)
    shares[row, days.dt.day - 1] = 100 * found.days.coverage
    # Of a long run of months without data, only the first and the last get a row.
    shown = np.convolve((shares > 0).any(axis=1), [1, 1, 1])[1:-1] > 0
    shown |= (~shown).sum() < _MANY_EMPTY_MONTHS
    months, shares, hidden = months[shown], shares[shown], int((~shown).sum())
    dates = months.astype("M8[D]")[:, None] + np.arange(31).astype("m8[D]")
    spans = np.stack([dates, dates + np.timedelta64(1, "D")], axis=-1).astype(str)
    cells = {
        "type": "heatmap",
        "name": "Coverage",
        "x": np.arange(1, 32),
        "y": [f"{pd.Timestamp(month):%b %Y}" for month in months],
        "z": shares,
        "customdata": spans,
        "zmin": 0,
        "zmax": 100,
        "xgap": 2,
        "ygap": 2,
        "colorscale": _COVERAGE,
        "colorbar": colourbar("Coverage (%)", tickvals=[0, 50, 100], lenmode="pixels", len=100),
        "hoverongaps": False,
        "hovertemplate": "%{x} %{y}: %{z:.1f}%<extra></extra>",
    }
    bare = {"showgrid": False, "showline": False, "fixedrange": True}
    height = min(36 * len(months), max(400, 14 * len(months)), 900)
    spare = max(0, 100 - height) // 2  # room for the colour bar beside one or two months
    return Chart(
        "coverage",
        "Coverage by day",
        f"The share of each day that has {_needed(found)}. Blank days lie outside the record."
        + f" {hidden:,} more months without data are not shown." * (hidden > 0),
        figure(
            [cells],
            axis("Day of the month", dtick=1, **bare),
            {"type": "category", "autorange": "reversed", **bare},
            margin={"t": 12 + spare, "b": 44 + spare},
        ),
        found.days,
        height=height + 2 * spare + 56,
        click=Click({"from": "customdata.0", "to": "customdata.1"}, _signals()),
        hint="Click a day to see its signals.",
    )


def channel_table(found: Quality) -> Table:
    """Each channel's coverage, range and faults."""
    headings = {
        **{"title": "Channel", "column": "Column in the file", "coverage": "Coverage"},
        **{"low": "Least", "mean": "Mean", "high": "Greatest"},
        **{SENTINEL: "Error codes", SPIKE: "Spikes", NOT_A_NUMBER: "Not numbers"},
    }
    table = found.channels.reindex(columns=[*headings, "filled"])
    return Table(
        "channels",
        "Channels",
        "Error codes (sentinels such as −999), spikes and cells that hold no number were made "
        "missing. They are counted over the whole file, whatever the filters.",
        table,
        headings | ({"filled": "Filled"} if table.filled.any() else {}),
        {"coverage": ".1%", "filled": ".1%"},
    )


def gap_table(found: Quality) -> list[Block]:
    """The longest gaps, if there are any."""
    some = f"The {_SHOWN} longest of {found.gap_count:,}. " if found.gap_count > _SHOWN else ""
    caption = f"{some}Stretches that lack {_needed(found, 'or')}. Nothing is interpolated."
    return _stretch_table("gaps", "Gaps", caption, found.gaps, {}, bool(len(found.frozen)))


def frozen_table(found: Quality) -> list[Block]:
    """The longest stretches of one value, if there are any."""
    stuck = found.frozen.assign(sensor=[ROLES[key].title for key in found.frozen.channel])
    caption = (
        "One value for half an hour or more, in conditions that should have changed it. A power or "
        "speed that the controller holds does not count. These rows are kept."
    )
    columns = {"sensor": "Channel", "value": "Value"}
    return _stretch_table(
        "frozen", "Frozen sensors", caption, stuck, columns, bool(found.gap_count)
    )


def left_out_table(found: Quality) -> list[Block]:
    """Rows by the reason for which they were left out, if any were."""
    table = pd.DataFrame(
        [(f"Rows {reason}", rows) for reason, rows in found.left_out.items()],
        columns=["reason", "rows"],
    )
    caption = (
        f"{counted(int(table.rows.sum()), 'row')} in all. Rows with one time stamp become one."
    )
    headings = {"reason": "Reason", "rows": "Rows"}
    return [Table("left-out", "Rows left out", caption, table, headings)] if len(table) else []


def _stretch_table(
    id: str, title: str, caption: str, table: pd.DataFrame, first: dict[str, str], paired: bool
) -> list[Block]:
    if not len(table):
        return []
    # Each channel's longest come first, so that one bad sensor cannot hide another.
    place = table.groupby("channel").cumcount() if "channel" in table else table.index.to_series()
    shown = table.loc[place.sort_values(kind="stable").index[:_SHOWN]].sort_index()
    shown = shown.assign(length=shown.duration_s.map(format_span))
    links = []
    for start, end in zip(shown.start, shown.end, strict=True):
        margin = max(end - start, pd.Timedelta("30min")) / 2
        links.append(
            _signals(**{"from": (start - margin).isoformat(), "to": (end + margin).isoformat()})
        )
    headings = first | {"start": "From", **({} if paired else {"end": "Until"}), "length": "Length"}
    return [
        Table(id, title, caption, shown, headings, links=links, width="half" if paired else "full")
    ]


def _signals(**window: str) -> Link:
    return Link("data", {"section": "signals", **window})


def _needed(found: Quality, joint: str = "and") -> str:
    names = [ROLES[key].label.lower() if key in ROLES else key for key in found.needed]
    return f" {joint} ".join(names) or "values"


def _percent(share: float) -> str:
    """Never 100% while something is missing."""
    return "100%" if share == 1 else f"{min(share, 0.999):.1%}"
