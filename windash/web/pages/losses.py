"""The Losses page. `kind`, `cause`, `from`, `to` and `around` choose among the events."""

from collections.abc import Sequence

import pandas as pd
from dash import html
from dash.development.base_component import Component

from windash.base import Note
from windash.figures.blocks import Link, remarks
from windash.figures.losses import totals
from windash.figures.losses.causes import NO_ENTRY, cause_blocks, cause_chart
from windash.figures.losses.chapter import summary_blocks
from windash.figures.losses.events import MOST_SHOWN, costliest, event_chart, event_table
from windash.figures.losses.farm import farm_table, farm_timeline
from windash.studies.losses.farm import FarmLosses, farm_losses, turbine_losses, whole_farm
from windash.web import controls as ui
from windash.web import panel
from windash.web.cards import message
from windash.web.page import Content, Page, Section
from windash.web.pages.losses_log import log_control, register_log
from windash.web.view import View
from windash.wording.formats import counted, day_text, listed
from windash.wording.losses import KIND_PLURALS
from windash.wording.notes import on_page

_MARKS = {"icing": ("Possible icing", "possible_icing"), "storm": ("Storms", "in_storm")}
_AROUND = pd.Timedelta(days=4)


def _summary(view: View) -> Content:
    return summary_blocks(turbine_losses(view.analysis))


def _events(view: View) -> Content:
    found = _in_scope(view)
    events, choice = _of_kind(view, found)
    events, limits = _narrowed(view, events)
    show_all = Link(params=dict.fromkeys(("cause", "from", "to", "around")), label="Show all")
    hint = ui.hint(f"Only those {' and '.join(limits)}.", show_all) if limits else None
    yield ui.toolbar(_scope_choice(view), choice, hint)
    if events.empty:
        yield message("No such events", "None was found in the data that are chosen.")
        return
    shown = events.sort_values("lost_kwh", ascending=False, kind="stable")[:MOST_SHOWN]
    if (shown["lost_kwh"] > 0).any():
        yield event_chart(found, shown)
    caption = f"{counted(len(events), 'event')}, the costliest first."
    if len(shown) < len(events):
        caption += f" Only {len(shown):,} are shown; the command windash losses writes them all."
    if view.text("kind") == "no_data":
        caption += " Lost is what the turbine could have made, where its neighbours tell."
    yield event_table(found, shown, "event-table", "Events", caption)


def _of_kind(view: View, found: FarmLosses) -> tuple[pd.DataFrame, Component]:
    events = found.events
    choices = {"": ("All losses", found.lost)}
    choices |= {kind: (name, events[events["kind"] == kind]) for kind, name in KIND_PLURALS.items()}
    choices |= {key: (name, found.lost.query(column)) for key, (name, column) in _MARKS.items()}
    chosen = view.choice("kind", list(choices))
    options = {k: name for k, (name, rows) in choices.items() if len(rows) or k in ("", chosen)}
    return choices[chosen][1], ui.segments("Show", "kind", options, chosen)


def _narrowed(view: View, events: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The events that a click on another chart asked for, and what sets them apart."""
    limits = []
    first, last = view.moment("from"), view.moment("to")
    if (middle := view.moment("around")) is not None and 1900 < middle.year < 2200:
        first, last = middle - _AROUND, middle + _AROUND
    if first is not None and last is not None and 1900 < last.year < 2200:
        events = events[(events["end"] > first) & (events["start"] < last)]
        limits.append(f"from {day_text(first)} to {day_text(last - pd.Timedelta(seconds=1))}")
    if cause := view.text("cause"):
        events = events[events["cause"].replace("", NO_ENTRY) == cause]
        limits.append("with no entry in the log" if cause == NO_ENTRY else f"caused by “{cause}”")
    return events, limits


def _causes(view: View) -> Content:
    if view.analysis.log is None:
        text = (
            "Add the turbine's log of alarms or statuses, and each event gets its cause. It may be "
            "CSV, Excel or an archive, in one file or several. It needs a column of times and one "
            "of messages, and for a farm one that names the turbine."
        )
        return [
            message("This dataset has no event log", text),
            ui.toolbar(log_control(view.dataset)),
        ]
    found, scope = _in_scope(view), _scope_choice(view)
    blocks = [*cause_blocks(found)] if len(found.lost) else [totals.findings(found)]
    name = html.P(f"The log is {listed(view.dataset.log_names, 5)}.", className="intro")
    log = ui.toolbar(log_control(view.dataset), name)
    return [*blocks, log] if scope is None else [ui.toolbar(scope), *blocks, log]


def _farm(view: View) -> Content:
    if not view.analysis.others:
        text = "A farm's losses need a dataset that holds several turbines."
        demo = Link("losses", {"dataset": "demo-farm", "section": "farm"}, "Open the demo farm")
        yield message("This dataset holds one turbine", text, demo)
        return
    found = farm_losses(whole_farm(view.analysis))
    yield totals.tiles(found)
    yield farm_timeline(found)
    yield farm_table(found)
    if found.lost_kwh > 0:
        yield totals.waterfall(found)
        yield totals.by_month(found)
        yield from [cause_chart(found)] if found.has_log else []
        yield costliest(found)
    left_out = [f"{name} is left out. {on_page(cause)}" for name, cause in found.errors.items()]
    yield from remarks("farm-errors", "Not judged", left_out, "warning")


def _in_scope(view: View) -> FarmLosses:
    is_farm = view.text("scope") == "farm"
    return farm_losses(whole_farm(view.analysis) if is_farm else [view.analysis])


def _scope_choice(view: View) -> Component | None:
    if not view.analysis.others:
        return None
    options = {"": view.source.name, "farm": "All"}
    return ui.segments("Turbines", "scope", options, view.choice("scope", list(options)))


def _controls(view: View) -> Sequence[Component]:
    return [panel.money_settings(view), *panel.data_settings(view)]


def _unsupported(view: View) -> str | None:
    """Without its own wind, a turbine may still borrow its neighbours'."""
    return None if "power" in view.source.channels else Note("losses.no_power")


PAGE = Page(
    "losses",
    "Losses",
    25,
    "What stops, deratings and underperformance cost, when they happened, and why.",
    [
        Section("summary", "Summary", _summary),
        Section("events", "Events", _events),
        Section("causes", "Causes", _causes, register=register_log),
        Section("farm", "Whole farm", _farm, slow=True),
    ],
    _controls,
    unsupported=_unsupported,
)
