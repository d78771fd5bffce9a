"""The Overview page: the answers first, with the evidence one click away."""

from windash.figures.blocks import Link
from windash.figures.overview.summary import overview_blocks, ramp_chart
from windash.settings import FIELD_OF
from windash.studies.analysis import if_possible
from windash.studies.series import power_too_slow
from windash.studies.states.study import states
from windash.web import controls as ui
from windash.web import panel
from windash.web.cards import message
from windash.web.page import Content, Page, Section
from windash.web.view import View

# The top bar shows the turbine and the period.
_SETTINGS = [name for name in FIELD_OF if name not in ("turbine", "start", "end")]


def _overview(view: View) -> Content:
    changed = [
        f"{name.replace('_', ' ')} {', '.join(view.params[name])}"
        for name in _SETTINGS
        if name in view.params
    ]
    reset = Link(params=dict.fromkeys(_SETTINGS), label="Use the defaults")
    hint = ui.hint(f"With your own settings: {'; '.join(changed)}.", reset) if changed else None
    if hint is not None:
        yield ui.toolbar(hint)
    names = view.palette.names if if_possible(states, view.analysis) else None
    new_days = view.new_days[:2] if view.new_days else None
    window = view.moment("from"), view.moment("to")
    yield from overview_blocks(view.analysis, names, view.warranted_curve, window, new_days)
    tables = Link(params={"download": "tables.zip"})
    yield ui.toolbar(ui.link("Download all tables", tables, "button quiet"))


def _ramps(view: View) -> Content:
    if reason := power_too_slow(view.analysis):
        return [message("Too slow for dynamics", reason)]
    return [ramp_chart(view.analysis)]


PAGE = Page(
    "overview",
    "Overview",
    20,
    "What this turbine did, what it lost, and whether it has changed.",
    [
        Section("overview", "Summary", _overview),
        Section("restlessness", "Ramps", _ramps, why_not=panel.why_no_dynamics),
    ],
)
