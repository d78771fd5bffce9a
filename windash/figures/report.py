"""One self-contained HTML page: it opens offline, prints, and sends nothing anywhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.resources import files

import jinja2
import pandas as pd

from windash import __version__
from windash.base import InputError, shipped
from windash.figures.blocks import Block, Chart, Link, Table, remarks
from windash.figures.chapters import Chapter, Subject, all_chapters
from windash.figures.dated_notes import DatedNote, dated_notes_table, marked
from windash.figures.export import GRAPH_CONFIG, drawable, height_px
from windash.figures.style import Palette
from windash.scada.record import Channel
from windash.settings import FIELD_OF, format_duration
from windash.studies.analysis import Analysis, if_possible
from windash.studies.results import settings_used
from windash.studies.series import PRESETS, channels_of
from windash.studies.states.study import states
from windash.wording.glossary import TERMS, explained


@dataclass(frozen=True)
class Report:
    """`chapters` are by anchor, which is the page that shows the same in the dashboard."""

    title: str
    simulated: bool
    chapters: dict[str, tuple[str, list[Block]]]
    kind: str = "Turbine report"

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
            terms_in=_terms_in,
            explained=lambda text: explained(text, set()),
            kind=lambda block: type(block).__name__,
            zip=zip,
            anchor=self._anchor,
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
    dated_notes: Sequence[DatedNote] = (),
) -> Report:
    """A chapter that the data do not allow says why."""
    if (analysis.settings.signal, analysis.settings.condition) != PRESETS["Power curve"]:
        channels_of(analysis)  # a channel that was asked for must exist
    found = if_possible(states, analysis)
    subject = Subject(analysis, palette or Palette(found.names if found else ()), warranted)
    built = {c.page: (c.title, _or_reason(c, subject)) for c in all_chapters()}
    built = {
        key: (name, [marked(block, dated_notes) for block in blocks])
        for key, (name, blocks) in built.items()
    }
    if dated_notes:
        built["overview"][1].append(dated_notes_table(dated_notes))
    built["settings"] = "Settings", [_settings(analysis)]
    return Report(title or analysis.source.name, analysis.source.simulated, built)


def _terms_in(text: str) -> dict[str, str]:
    seen: set[str] = set()
    explained(str(text), seen)
    return {term: meaning for term, meaning in TERMS.items() if term.lower() in seen}


def _or_reason(chapter: Chapter, subject: Subject) -> list[Block]:
    try:
        return list(chapter.build(subject))
    except InputError as error:
        return remarks(f"{chapter.page}-missing", "Left out", [error.cause])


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
