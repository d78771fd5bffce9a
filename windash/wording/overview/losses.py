"""What the turbine lost, as the Overview's findings."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from windash.operation.events import DERATING, LOSS_KINDS, NO_DATA, STOP, UNDERPERFORMANCE
from windash.studies.losses.study import TurbineLosses
from windash.wording.finding import Finding
from windash.wording.formats import counted, day_text, format_span, joined, period_text, rounded

_WARNS, _IS_BAD = 0.01, 0.05  # of the possible energy
_WORTH_SAYING, _HOURS_WORTH_SAYING = 0.0005, 1.0
_SAME_LIMIT = 0.02
_GOOD_COVERAGE = 0.95


def loss_findings(lost: TurbineLosses, price: float | None) -> Iterator[Finding]:
    topics = {
        STOP: ("The turbine stood still in usable wind.", _stops),
        DERATING: ("The turbine's power was held down.", _deratings),
        UNDERPERFORMANCE: ("The turbine ran far below its power curve.", _underperformance),
    }
    said = False
    for kind, (heading, sentences) in topics.items():
        events, lost_kwh = lost.events[lost.events["kind"] == kind], lost.total("lost_kwh", kind)
        share = lost_kwh / lost.possible_kwh if lost.possible_kwh > 0 else np.nan
        if share >= _WORTH_SAYING or lost.total("hours", kind) >= _HOURS_WORTH_SAYING:
            first, *rest = sentences(events, period_text(lost.start, lost.end))
            text = " ".join([first, *_cost(lost_kwh, share, price), *rest])
            tone: Literal["bad", "warning", "plain"] = (
                "plain" if share < _WARNS else "warning" if share < _IS_BAD else "bad"
            )
            said = True
            yield Finding(
                heading,
                text,
                tone,
                ("losses", "events"),
                {"kind": kind},
                lost_mwh=np.nan_to_num(lost_kwh) / 1e3,
            )
    if not said and lost.actual_kwh > 0:
        text = (
            f"{period_text(lost.start, lost.end)}, the recorded time holds no stop, derating or "
            "spell far below the power curve that is worth a mention."
        )
        yield Finding("The turbine ran when the wind allowed.", text, "good", ("losses", ""))


def gap_finding(
    coverage: float, gap_s: float, period: str, lost: TurbineLosses | None
) -> Finding | None:
    unknown_kwh = lost.total("lost_kwh", NO_DATA) if lost else np.nan
    matters = lost is not None and unknown_kwh > _WARNS * lost.possible_kwh
    if coverage >= _GOOD_COVERAGE and not matters:
        return None
    text = (
        f"{period}, {1 - coverage:.0%} of the time has no readings or is filtered out, "
        f"{format_span(gap_s)} in all. Totals cover only the rest."
    )
    if matters:
        text += (
            f" Where the wind in the gaps is known, it was worth about {_energy(unknown_kwh)}. "
            "That is lost too, if the turbine stood then."
        )
    return Finding("The record has gaps.", text, "warning", ("data", "quality"))


def new_days_text(lost: TurbineLosses, start: pd.Timestamp, end: pd.Timestamp) -> str:
    """What happened in the days that were added last."""
    events = lost.events[lost.events["kind"].isin(LOSS_KINDS)]
    inside = events["end"].clip(upper=end) - events["start"].clip(lower=start)
    share = (inside / (events["end"] - events["start"])).clip(lower=0)
    nouns = {STOP: "stop", DERATING: "derating", UNDERPERFORMANCE: "weak spell"}
    counts = events["kind"][share > 0].value_counts()
    if counts.empty:
        return f"{period_text(start, end)}, they hold no stop, derating or spell of low output."
    found = joined([counted(counts[kind], noun) for kind, noun in nouns.items() if kind in counts])
    lost_kwh = (share * events["lost_kwh"]).sum()
    cost = f", which cost about {_energy(lost_kwh)}" if lost_kwh > 0 else ""
    return f"{period_text(start, end)}, they hold {found}{cost}."


def _stops(events: pd.DataFrame, period: str) -> Iterator[str]:
    if len(events) == 1:
        yield f"It stopped on {_day(events)}, for {_time(events)}."
    else:
        times = "twice" if len(events) == 2 else f"{len(events):,} times"
        yield f"{period}, it stopped {times}, for {_time(events)} in all."
        worst = events.loc[[events["lost_kwh"].fillna(events["hours"]).idxmax()]]
        if worst["hours"].iloc[0] >= _HOURS_WORTH_SAYING:
            yield f"The costliest stop began on {_day(worst)} and lasted {_time(worst)}."
    yield from _circumstances(events)


def _deratings(events: pd.DataFrame, period: str) -> Iterator[str]:
    limits, cost = events["limit_kw"], events["lost_kwh"].fillna(0).clip(lower=0)
    alike = [
        (limits / limit - 1).abs() <= _SAME_LIMIT
        for limit in limits.dropna().round(-1).unique()
        if limit
    ]
    # The limit that held longest, unless it cost next to nothing beside the rest.
    main = max(alike, key=lambda same: events["hours"][same].sum(), default=None)
    if main is None or events["hours"][main].sum() < 0.3 * events["hours"].sum():
        yield f"{period}, it was derated for {_time(events)}, to limits that varied."
    else:
        own = events[main]
        limit = float(f"{np.average(own['limit_kw'], weights=own['hours']):.3g}")
        when = period_text(own["start"].min(), own["end"].max())
        held = f"{when}, it was held near {limit:,.0f} kW for {_time(own)}{_mostly_in(own)}"
        if cost[~main].sum() > 0.02 * cost.sum():
            held += f", and at other times or limits for {_time(events[~main])}"
        yield f"{held}."
    yield from _circumstances(events)


def _underperformance(events: pd.DataFrame, period: str) -> Iterator[str]:
    if len(events) == 1:
        yield f"It made too little for the wind on {_day(events)}, for {_time(events)}."
    else:
        spells = f"{len(events):,} spells of {_time(events)} in all"
        yield f"{period}, it made too little for the wind in {spells}{_mostly_in(events)}."
    yield from _circumstances(events)
    if not events["possible_icing"].all():
        yield "Ice, a changing limit, brief stops or a faulty anemometer can all look like this."


def _circumstances(events: pd.DataFrame) -> Iterator[str]:
    cost = events["lost_kwh"].clip(lower=0)
    if not cost.sum() > 0:
        return
    marks = {
        "possible_icing": "came near or below freezing, so icing is possible",
        "in_storm": "came from stops that began in a storm",
    }
    for column, words in marks.items():
        if (share := cost[events[column]].sum() / cost.sum()) >= 0.2:
            yield f"{'All' if share > 0.995 else f'{share:.0%}'} of the loss {words}."
    if "cause" in events and len(named := cost[events["cause"].fillna("") != ""]):
        by_cause = named.groupby(events["cause"]).sum() / cost.sum()
        yield f"The log puts {by_cause.max():.0%} of the loss down to “{by_cause.idxmax()}”."


def _cost(lost_kwh: float, share: float, price: float | None) -> list[str]:
    if not lost_kwh > 0:
        return []
    money = f", worth {rounded(lost_kwh / 1000 * price)} at your price" if price else ""
    part = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
    return [f"That cost about {_energy(lost_kwh)}{money}, or {part} of what it could have made."]


def _mostly_in(events: pd.DataFrame) -> str:
    """The few months that hold most of the time, if there are such."""
    hours = events["hours"].groupby(events["start"].dt.to_period("M")).sum().sort_values()[::-1]
    main = hours[hours.cumsum().shift(fill_value=0) < 0.85 * hours.sum()].sort_index().index
    if len(hours) < 3 or len(main) > 4 or len(main) == len(hours):
        return ""
    form = "%B" if hours.index.year.nunique() == 1 else "%B %Y"
    return f", mostly in {joined([month.strftime(form) for month in main])}"


def _day(events: pd.DataFrame) -> str:
    return day_text(events["start"].iloc[0])


def _time(events: pd.DataFrame) -> str:
    hours = events["hours"].sum()
    if hours < 1 / 6:  # ten-minute means cannot time that
        return "a few minutes"
    return f"{hours:,.0f} h" if 10 <= hours < 1000 else format_span(round(hours * 60) * 60)


def _energy(kwh: float) -> str:
    return f"{rounded(kwh / 1000)} MWh" if kwh >= 1000 else f"{rounded(kwh)} kWh"
