"""The Langevin curve, its checks and its bandwidths in words."""

from collections.abc import Mapping

from windash.scada.record import Channel
from windash.studies.controller.response import Response
from windash.studies.power_curve.bandwidths import Suggestion
from windash.studies.power_curve.checks import ModelChecks
from windash.studies.power_curve.study import PowerCurve
from windash.wording.finding import Finding
from windash.wording.formats import counted, format_span, likely, rounded

CHECK_NAMES = {
    "moments": "Noise and sampling",
    "memory": "Memory",
    "normality": "Normality",
    "held": "Held samples",
}
OUTCOMES = {"passed": "passed", "failed": "take care", "unknown": "no verdict"}


def two_times(curve: PowerCurve, response: Response) -> Finding | None:
    """Relaxation and response time of power on wind, where both are known from the most hours."""
    points = curve.fixed_points.query("state == 'all' and significant and power > 0")
    points = points.dropna(subset=["relaxation_time_s_low", "relaxation_time_s_high"])
    both = response.of_state().query("response_time_s > 0").merge(points, on="wind_speed")
    if both.empty:
        return None
    row = both.sort_values(["hours", "samples"]).iloc[-1]
    lasts = likely(row.relaxation_time_s_low, row.relaxation_time_s_high, rounded, " s")
    lags = likely(row.response_time_low_s, row.response_time_high_s, rounded, " s")
    return Finding(
        f"At {row.wind_speed:g} m/s, the power follows the wind about "
        f"{rounded(row.response_time_s)} s later ({lags}).",
        f"That is its response time. A deviation from the curve lasts "
        f"{rounded(row.relaxation_time_s)} s there ({lasts}). That relaxation time also holds the "
        "gusts that the rotor feels and the anemometer misses, so it is no measure of the turbine "
        "alone.",
        "plain",
        ("controller", "response"),
    )


def suggested_widths(found: Suggestion, channels: Mapping[str, Channel]) -> str:
    widths = " and ".join(
        f"{width:g} {channels[key].unit} for {channels[key].label.lower()}"
        for key, width in found.bandwidths.items()
    )
    return " ".join([f"Cross-validation suggests {widths}.", *found.notes])


def curve_summary(curve: PowerCurve) -> str:
    where = f" on {curve.condition.key}" if curve.condition else ""
    stable = curve.fixed_points.query("state == 'all' and stable and significant")
    found = (
        f"All data have {counted(len(stable), 'significant stable point')}, and the states have "
        f"{counted(len(curve.state_gaps), 'gap')} between them."
    )
    return (
        f"Langevin curve of {curve.signal.key}{where}, by the {curve.estimator} estimator at steps "
        f"of {format_span(curve.step_s)}.\n{curve.too_slow or found}\n"
        "Tables: .fixed_points, .state_gaps, .coefficients()"
    )


def checks_summary(result: ModelChecks) -> str:
    lines = [
        f"{CHECK_NAMES[name]}: {OUTCOMES[check.outcome]}. {check.verdict}"
        for name, check in vars(result.states["all"]).items()
    ]
    title = f"Model checks of {result.signal.key}, for all data. Each state is in .table()."
    return "\n".join([title, *lines])


def suggestion_summary(found: Suggestion) -> str:
    title = f"Suggested bandwidths: {found.bandwidths}. The defaults are {found.defaults}."
    return "\n".join([title, *found.notes, "Tables: .scores"])
