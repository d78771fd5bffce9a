"""One self-contained HTML page: it opens offline, prints, and sends nothing anywhere."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.resources import files

import jinja2
import pandas as pd

from windash import __version__
from windash.base import InputError, shipped
from windash.figures.blocks import Block, Chart, Link, Table, remarks
from windash.figures.compare import verdict as compare
from windash.figures.data.quality import quality_blocks
from windash.figures.dynamics import switches
from windash.figures.export import GRAPH_CONFIG, drawable, height_px
from windash.figures.jumps.charts import jump_share_chart
from windash.figures.overview.summary import overview_blocks, restlessness_chart
from windash.figures.power_curve import curves
from windash.figures.power_curve.maps import map_chart, slice_charts
from windash.figures.states import centroids
from windash.figures.states.boundaries import range_table
from windash.figures.style import Palette
from windash.scada.record import Channel
from windash.settings import FIELD_OF, format_duration
from windash.studies.analysis import Analysis, if_possible
from windash.studies.data.quality import quality
from windash.studies.dynamics.switches import switches as find_switches
from windash.studies.jumps.study import jumps
from windash.studies.power_curve.binned import binned_curve
from windash.studies.power_curve.study import power_curve
from windash.studies.results import settings_used
from windash.studies.series import PRESETS, channels_of
from windash.studies.states.boundaries import boundaries
from windash.studies.states.study import epochs, states
from windash.wording.glossary import TERMS, explained
from windash.wording.overview import compare_halves


@dataclass(frozen=True)
class Report:
    """`chapters` are by anchor, which is the page that shows the same in the dashboard."""

    title: str
    simulated: bool
    chapters: dict[str, tuple[str, list[Block]]]

    def html(self) -> bytes:
        environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
        template = files(__package__).joinpath("report.html").read_text("utf-8")
        blocks = [block for _, chapter in self.chapters.values() for block in chapter]
        page = environment.from_string(template).render(
            report=self,
            figures={block.id: drawable(block) for block in blocks if isinstance(block, Chart)},
            config=GRAPH_CONFIG | {"responsive": True},
            plotly=files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8"),
            styles=(shipped("assets") / "cards.css").read_text("utf-8"),
            made=f"{datetime.now(UTC):%d %b %Y, %H:%M} UTC",
            version=__version__,
            height_px=height_px,
            terms=TERMS,
            explained=lambda text: explained(text, set()),
            kind=lambda block: type(block).__name__,
            zip=zip,
            anchor=self._anchor,
            on_paper=_on_paper,
        )
        return page.encode()

    def _anchor(self, link: Link) -> str | None:
        """The card that is named like the link's section, or else the page's chapter."""
        section = link.params.get("section")
        if any(block.id == section for _, chapter in self.chapters.values() for block in chapter):
            return section
        return f"chapter-{link.page}" if link.page in self.chapters else None


def report(
    analysis: Analysis,
    title: str | None = None,
    palette: Palette | None = None,
    warranted: pd.DataFrame | None = None,
) -> Report:
    """A chapter that the data do not allow says why."""
    if (analysis.settings.signal, analysis.settings.condition) != PRESETS["Power curve"]:
        channels_of(analysis)  # a channel that was asked for must exist
    palette = palette or Palette(states(analysis).names)
    chapters: dict[str, tuple[str, Callable[[], Iterable[Block]]]] = {
        "overview": ("Overview", lambda: overview_blocks(analysis, palette, warranted)),
        "compare": ("Has its output changed?", lambda: _change(analysis)),
        "states": ("States", lambda: _states(analysis, palette)),
        "power-curve": ("Power curve", lambda: _curve(analysis, palette, warranted)),
        "dynamics": ("Switches between states", lambda: _switches(analysis, palette)),
        "jumps": ("Restlessness and jumps", lambda: _jumps(analysis, palette)),
        "data": ("Data quality", lambda: quality_blocks(quality(analysis))),
        "settings": ("Settings", lambda: [_settings(analysis)]),
    }
    built = {key: (name, _or_reason(key, build)) for key, (name, build) in chapters.items()}
    return Report(title or analysis.source.name, analysis.source.simulated, built)


def _on_paper(caption: str) -> str:
    """A caption without its sentences about clicking, which leads nowhere in a report."""
    return " ".join(part for part in re.split(r"(?<=\.) ", caption) if "click" not in part.lower())


def _or_reason(key: str, build: Callable[[], Iterable[Block]]) -> list[Block]:
    try:
        return list(build())
    except InputError as error:
        return remarks(f"{key}-missing", "Left out", [str(error)])


def _change(analysis: Analysis) -> list[Block]:
    halves = compare_halves(analysis)
    charts = (compare.findings_notes, compare.gap_chart, compare.energy_trend_chart)
    return [chart(halves) for chart in charts]


def _states(analysis: Analysis, palette: Palette) -> Iterator[Block]:
    found, limits = states(analysis), boundaries(analysis)
    yield centroids.centroid_chart(found, epochs(analysis).labels, palette)
    if limits.methods:
        yield range_table(limits, palette)
    yield from remarks("state-notes", "Notes", palette.named([*found.notes, *limits.notes]))


def _curve(analysis: Analysis, palette: Palette, warranted: pd.DataFrame | None) -> Iterator[Block]:
    curve = power_curve(analysis)
    binned = if_possible(binned_curve, analysis) if curves.is_power_on_wind(curve) else None
    warranted = warranted if curves.is_power_on_wind(curve) else None
    if curve.too_slow and binned is not None:
        yield curves.binned_chart(binned, warranted)
    elif not curve.too_slow and curve.condition is None:
        yield from slice_charts(curve, 0, palette, doubtful=False)
    elif not curve.too_slow:
        yield curves.curve_chart(curve, palette, binned=binned, warranted=warranted)
        yield map_chart(curve, "drift", palette, doubtful=False)
        yield curves.settling_charts(curve, palette)[0]
    yield from remarks("curve-notes", "Notes", palette.named(curve.notes))


def _switches(analysis: Analysis, palette: Palette) -> Iterator[Block]:
    found = find_switches(analysis)
    yield switches.verdict_notes(found, palette)
    if found.tests:
        yield switches.switch_chart(found, palette)


def _jumps(analysis: Analysis, palette: Palette) -> Iterator[Block]:
    found = jumps(analysis)
    if not found.too_slow:
        if chart := if_possible(restlessness_chart, analysis):
            yield chart
        yield jump_share_chart(found, palette)
    yield from remarks("jump-notes", "Notes", palette.named(found.notes))


def _settings(analysis: Analysis) -> Table:
    used = settings_used(analysis)
    rows = [
        (flag.replace("_", " ").capitalize(), _as_text(name, used[name], analysis.source.channels))
        for flag, name in FIELD_OF.items()
        if used.get(name) not in (None, [], {})
    ]
    caption = "Defaults that were taken from the data are filled in."
    table = pd.DataFrame(rows, columns=["Setting", "Value"])
    return Table("settings-used", "The settings behind this report", caption, table)


def _as_text(name: str, value: object, channels: Mapping[str, Channel]) -> str:
    def label(key: str) -> str:
        return channels[key].label if key in channels else key

    if isinstance(value, dict):
        return "; ".join(f"{label(key)} = {item}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(label, value) if name == "variables" else value)
    if name in ("signal", "condition"):
        return label(str(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return format_duration(value) if isinstance(value, float) and name[-2:] == "_s" else str(value)
