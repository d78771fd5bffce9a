"""What the losses come to, in sentences."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from windash.studies.losses.farm import FarmLosses
from windash.wording.finding import Finding
from windash.wording.formats import counted, day_text, format_span, listed, period_text

KIND_NAMES = {
    "stop": "Stop",
    "derating": "Derating",
    "underperformance": "Underperformance",
    "no_data": "No data",
}
KIND_PLURALS = KIND_NAMES | {"stop": "Stops", "derating": "Deratings"}
_EVENT_NOUNS = {"underperformance": "spell of underperformance", "no_data": "gap in the data"}


def energy(kwh: float) -> str:
    """About three digits: `840 kWh`, `12.3 MWh`, `5,420 MWh`."""
    if pd.isna(kwh):
        return "–"
    if abs(kwh) < 999.5:
        return f"{kwh:,.0f} kWh"
    return f"{kwh / 1000:,.{0 if kwh >= 99_950 else 1}f} MWh"


def share(part: float) -> str:
    """A loss that is there never reads as none, nor an availability that lacks some as all."""
    if pd.isna(part):
        return "–"
    return "under 0.1%" if 0 < part < 5e-4 else "over 99.9%" if 0.9995 < part < 1 else f"{part:.1%}"


def money(kwh: float, price: float) -> str:
    """With no currency: the price is in whichever the user has in mind."""
    return "–" if pd.isna(kwh) else f"{kwh * price / 1000:,.0f}"


def period(found: FarmLosses) -> str:
    return period_text(found.turbines["start"].min(), found.turbines["end"].max())


def marks(event: Any) -> str:
    """What else is known of an event, for a table."""
    said = {
        f"held at {event.limit_kw:,.0f} kW": pd.notna(event.limit_kw),
        "possible icing": event.possible_icing,
        "began in a storm": event.in_storm,
        "right after a stop": event.after_stop,
        "wind from neighbours": event.priced_by == "neighbours",
    }
    text = ", ".join(words for words, holds in said.items() if holds)
    return text[:1].upper() + text[1:]


def findings(found: FarmLosses) -> list[Finding]:
    """The costliest event first, and then what to make of the totals."""
    return [*_costliest(found), *_of_log(found), *_of_weather(found), *_of_gaps(found)]


def _sum(events: pd.DataFrame, price: float | None) -> str:
    if pd.isna(kwh := events["lost_kwh"].sum(min_count=min(len(events), 1))):
        return "an amount that is not known"
    return energy(kwh) + ("" if price is None else f", worth {money(kwh, price)}")


def _costliest(found: FarmLosses) -> Iterator[Finding]:
    lost = found.lost
    if lost.empty:
        text = f"{period(found)} the data show no stop, derating or underperformance."
        yield Finding("No loss was found.", text, "good", ("losses", "events"))
        return
    if pd.isna((event := lost.iloc[0]).lost_kwh):
        return
    where = f" on turbine {event.turbine}" if len(found.turbines) > 1 else ""
    limit = f" to {event.limit_kw:,.0f} kW" if pd.notna(event.limit_kw) else ""
    text = (
        f"It began on {day_text(event.start)} at {event.start:%H:%M}, lasted "
        f"{format_span(event.hours * 3600)} and cost "
        f"{_sum(lost[:1], found.price)}."
    )
    text += f" The log says “{event.cause}”." if event.cause else ""
    heading = f"The costliest event was a {_EVENT_NOUNS.get(event.kind, event.kind)}{limit}{where}."
    yield Finding(heading, text, "warning", ("data", "signals"), signals_of(event))


def signals_of(event: Any) -> dict[str, str]:
    """The parameters that show an event's signals, with some time before and after."""
    margin = max((event.end - event.start) / 3, pd.Timedelta(hours=1))
    first, last = (event.start - margin).floor("min"), (event.end + margin).ceil("min")
    return {"turbine": event.turbine, "from": first.isoformat(), "to": last.isoformat()}


def _of_log(found: FarmLosses) -> Iterator[Finding]:
    if not found.has_log:
        return
    named = found.by_cause.query("cause != ''")
    if len(named):
        top = named.iloc[0]
        text = f"“{top.cause}” explains {counted(top.events, 'event')} and "
        text += f"{_sum(named[:1], found.price)}."
        yield Finding("The costliest cause in the log:", text, "plain", ("losses", "causes"))
    if len(stops := found.unexplained_stops.query("is_covered")):
        heading = f"The log has no alarm for {counted(len(stops), 'stop')}."
        text = f"{'It' if len(stops) == 1 else 'They'} cost {_sum(stops, found.price)}."
        yield Finding(heading, text, "warning", ("losses", "causes"))


def _of_weather(found: FarmLosses) -> Iterator[Finding]:
    lost, evidence = found.lost, ("losses", "events")
    if len(icy := lost[lost["possible_icing"]]):
        text = (
            f"{counted(len(icy), 'event')} came near or below freezing, and cost "
            f"{_sum(icy, found.price)}. Cold alone does not prove that there was ice."
        )
        yield Finding("Possible icing.", text, "plain", evidence, {"kind": "icing"})
    if len(stormy := lost[lost["in_storm"]]):
        text = (
            f"{counted(len(stormy), 'event')} began in a wind in which a turbine may shut down to "
            f"protect itself, and cost {_sum(stormy, found.price)}. One that outlasts its storm "
            "has another cause too."
        )
        yield Finding("Storms.", text, "plain", evidence, {"kind": "storm"})


def _of_gaps(found: FarmLosses) -> Iterator[Finding]:
    gaps = found.events[found.events["kind"] == "no_data"]
    if gaps.empty:
        return
    text = "Whether the turbine ran in that time is not known, so no total includes it."
    if (kwh := gaps["lost_kwh"].sum()) > 0:
        bound = "at least " if gaps["lost_kwh"].isna().any() else ""
        text += f" It could have made {bound}{energy(kwh)}."
    if len(after := gaps[gaps["after_stop"]]):
        text += (
            f" In {counted(len(after), 'gap')} it had just stopped, and may well have stayed so"
            + (f", which would add {_sum(after, None)}." if after["lost_kwh"].sum() > 0 else ".")
        )
    span = format_span(gaps["hours"].sum() * 3600)
    heading = f"Data are missing for {span}{', over all turbines' * (len(found.turbines) > 1)}."
    yield Finding(heading, text, "plain", ("losses", "events"), {"kind": "no_data"})


def summary(found: FarmLosses) -> str:
    """A few lines for a terminal."""
    names = found.turbines["turbine"]
    subject = names.iloc[0] if len(names) == 1 else counted(len(names), "turbine")
    counts = found.events["kind"].value_counts()
    lines = [
        f"Losses of {subject}{' (simulated data)' * found.simulated}. {period(found)}:",
        f"Produced {energy(found.actual_kwh)} of a possible {energy(found.possible_kwh)}. "
        f"Lost {_sum(found.lost, found.price)}.",
        *(
            f"  {name}: {counts[kind]:,}, {energy(found.turbines[f'{kind}_kwh'].sum())}"
            for kind, name in KIND_PLURALS.items()
            if kind in counts and kind != "no_data"
        ),
        f"Availability: {share(found.time_availability)} by time, "
        f"{share(found.production_availability)} by production.",
        *(str(finding) for finding in (*_of_log(found), *_of_gaps(found))),
        *([f"Not judged: {listed(found.errors, 10)}."] if len(found.errors) > 3 else []),
        *(f"Not judged: {name}. {cause}" for name, cause in list(found.errors.items())[:3]),
    ]
    return "\n".join(lines)
