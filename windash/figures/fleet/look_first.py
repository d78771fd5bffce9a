"""Which turbines to look at first, and the table of them all."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from windash.figures.blocks import Block, Link, Remark, Remarks, Table, Tile, Tiles, Tone
from windash.figures.fleet.overlays import FLAGGED_COLOUR
from windash.studies.fleet import Fleet
from windash.wording.compare.causes import CAUSES
from windash.wording.fleet import look_first
from windash.wording.fleet.summary import all_clear, limits, status, unjudged
from windash.wording.formats import counted, day_text, listed, period_text
from windash.wording.losses import energy, money, share

# A link to a page of the turbine in this row of `Fleet.numbers`, with further parameters.
Opener = Callable[..., Link | None]
_MOST_FAILURES = 8
_NAMED = 4


def no_links(row: Any, page: str, **params: str) -> None:
    """The `Opener` of a report."""


def headline(fleet: Fleet, price: float | None = None) -> Tiles:
    table, failed, names = fleet.numbers, len(fleet.errors), list(fleet.reasons)
    detail = f"{failed:,} more could not be analysed" if failed else "All analysed"
    tiles = [Tile("Turbines", f"{len(table) - failed:,}", detail)]
    if not fleet.reviews:
        return Tiles("fleet-summary", tiles)
    colour = FLAGGED_COLOUR if names else None
    tiles.append(
        Tile("To look at", f"{len(names):,}", listed(names, _NAMED) or "None found", colour)
    )
    if pasts := fleet.histories.values():
        period = period_text(min(past.start for past in pasts), max(past.end for past in pasts))
        tiles[0] = replace(tiles[0], detail=f"{period}; {detail}" if failed else period)
    steps, blind = fleet.steps, len(unjudged(fleet))
    if len(steps):
        detail = f"On {counted(steps['turbine'].nunique(), 'turbine')}"
    else:
        detail = f"Too little data on {counted(blind, 'turbine')}" if blind else "None found"
    tiles.append(
        Tile("Lasting steps", "–" if blind == len(fleet.reviews) else f"{len(steps):,}", detail)
    )
    lost, possible = table[["lost_mwh", "possible_mwh"]].dropna().sum()
    if possible > 0:
        detail = f"{share(lost / possible)} of the possible energy"
        detail += f"; worth {money(1000 * lost, price)}" if price else ""
        tiles.append(Tile("Lost energy", energy(1000 * lost), detail))
    return Tiles("fleet-summary", tiles)


def reasons(fleet: Fleet, opener: Opener, most_turbines: int | None = None) -> Remarks:
    rows = {row.turbine: row for row in fleet.numbers.itertuples()}
    found, notes = list(look_first(fleet).items()), []
    for name, findings in found[:most_turbines]:
        for finding in findings:
            page, section = finding.evidence
            link = opener(
                rows[name], page, **({"section": section} if section else {}), **finding.at
            )
            notes.append(Remark(finding.text, finding.tone, link, finding.heading))
    if rest := [name for name, _ in found[len(found[:most_turbines]) :]]:
        notes.append(Remark(f"The table and the report also have {listed(rest, 20)}.", "warning"))
    if found:
        notes.append(Remark(limits(fleet)))
    else:
        tone: Tone = "plain" if unjudged(fleet) else "good"
        notes.append(Remark(limits(fleet), tone, heading=all_clear(fleet)))
    return Remarks("fleet-look-first", "Where to look first", [n for n in notes if n.text])


def failures(fleet: Fleet, retry: Link | None = None) -> list[Remark]:
    by_error: dict[str, list[str]] = {}
    for name, error in fleet.errors.items():
        by_error.setdefault(error, []).append(name)
    return [
        Remark(error, "bad", retry, f"{listed(names, 1)} could not be analysed.")
        for error, names in list(by_error.items())[:_MOST_FAILURES]
    ]


def status_table(fleet: Fleet, opener: Opener) -> Table:
    places = {name: place for place, name in enumerate(fleet.reasons)}
    table = fleet.numbers.sort_values("turbine", key=lambda n: n.map(places), kind="stable")
    links = [opener(row, "overview") for row in table.itertuples()]
    table = table.assign(status=[status(fleet, name) for name in table["turbine"]])
    columns = {
        "turbine": "Turbine",
        "status": "Finding",
        "detectable_percent": "Detectable loss (%)",
        "lost_mwh": "Lost (MWh)",
        "lost_percent": "Lost (%)",
        "time_availability": "Availability",
    }
    formats = dict.fromkeys(("detectable_percent", "lost_percent"), "z.1f")
    return Table(
        "fleet-status",
        "Every turbine",
        "In the order in which to look at them. A lasting loss below the detectable one may have "
        "been missed. Lost is what stops, deratings and underperformance cost. Availability is "
        "the share of the recorded time without a stop.",
        table[list(columns)],
        {key: title for key, title in columns.items() if table[key].notna().any()},
        formats | {"lost_mwh": "z,.1f", "time_availability": ".1%"},
        links,
    )


def step_table(fleet: Fleet) -> list[Block]:
    if (steps := fleet.steps).empty:
        return []
    shown = {"day": steps["date"].map(day_text), "blamed": steps["cause"].map(CAUSES)}
    shown["mwh_per_year"] = steps["mwh_per_year"].mask(steps["cause"] == "anemometer")
    columns = {
        "turbine": "Turbine",
        "day": "From about",
        "blamed": "Cause",
        "change_percent": "Energy (%)",
        "low": "Likely from",
        "high": "To",
        "mwh_per_year": "MWh a year",
    }
    formats = dict.fromkeys(("change_percent", "low", "high"), "+z.1f") | {"mwh_per_year": "+z,.0f"}
    caption = (
        "The change in energy for the same wind, with the ends of its 95% interval. A shifted "
        "anemometer only seems to change the energy, so it costs nothing."
    )
    return [Table("fleet-steps", "Lasting steps", caption, steps.assign(**shown), columns, formats)]
