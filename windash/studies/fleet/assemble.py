"""From the turbines' summaries to the fleet's result. This is quick, and reads no data."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from windash.base import Floats, Note
from windash.settings import Settings
from windash.studies.fleet.collect import Member
from windash.studies.fleet.energy import compare_energy
from windash.studies.fleet.flags import RELAXATION, verdicts
from windash.studies.fleet.medians import log_ranking, quantile, ratio, weighted_means
from windash.studies.fleet.notes import among, on_names, on_ranking
from windash.studies.fleet.pooling import Match, Pool, pool_states
from windash.studies.fleet.reasons import look_first
from windash.studies.fleet.result import Fleet
from windash.studies.fleet.review import REVIEW_COLUMNS, Review
from windash.studies.fleet.sisters import against_sisters, curves_on_power
from windash.studies.fleet.summary import FLEET_FIELDS, WINDS, TurbineSummary

_DYNAMICS = ("stable_power", "relaxation_time_s", "diffusion", "response_time_s")
_JUMPS = ("jump_rate", "jump_variance", "jump_share")
_FEWEST_FOR_A_PERCENT = 0.02  # of the top power: a percent of less says nothing


def assemble(
    members: Sequence[Member], settings: Settings, reviews: Mapping[str, Review] | None = None
) -> Fleet:
    """A member without a summary keeps its row, and takes no part in any comparison."""
    rows = [row for row, member in enumerate(members) if member.outcome.summary]
    turbines = [member.outcome.summary for member in members if member.outcome.summary]
    labels = [members[row].label for row in rows]
    by_label = dict(zip(labels, turbines, strict=True))
    reviews = {label: (reviews or {}).get(label, Review()) for label in labels}
    own = pd.DataFrame([review.numbers() for review in reviews.values()], columns=REVIEW_COLUMNS)

    energy, (pool, matches) = compare_energy(turbines), pool_states(turbines)
    curves, sampled_otherwise = _dynamic_curves(turbines, settings)
    bandwidth = settings.bandwidth("wind_speed") or 1.0
    relaxation, diffusion = (  # diffusion follows the wakes, so its flags are not used
        log_ranking(curves[name], curves.pop(f"{name}_error"), bandwidth, RELAXATION)
        for name in ("relaxation_time_s", "diffusion")
    )
    median = quantile(energy.curves)
    median[median < _FEWEST_FOR_A_PERCENT * np.nanmax(median, initial=0)] = np.nan
    percent = 100 * (ratio(energy.curves, median) - 1)
    curves = {"power": energy.curves, "power_change_percent": percent, **curves}

    change = energy.ranking
    measured = {
        "epochs": pd.array([sum(t.states.counts) for t in turbines], "Int64"),
        "reassigned_share": _own_shares(turbines, "gaussian"),
        "energy_change_percent": change.values,
        "flagged": change.flagged | relaxation.flagged,
        "rank": pd.Series(change.values).round(9).rank(method="min").astype("Int64"),
        "energy_change_low": change.values - change.margins(),
        "energy_change_high": change.values + change.margins(),
        "relaxation_change_percent": 100 * np.expm1(relaxation.values),
        "diffusion_change_percent": 100 * np.expm1(diffusion.values),
        "jump_share": weighted_means(curves["jump_share"], energy.records),
        "stop_loss_percent": own.pop("stop_loss_percent"),
        "reassigned_share_likeliest": _own_shares(turbines, "likeliest"),
        "reassigned_share_pooled": np.array([m.reassigned_share if m else np.nan for m in matches]),
        "days": pd.array(energy.days, "Int64"),
        "step_s": np.array([t.step_s for t in turbines]),
        **own,
    }

    def for_all(values: Floats) -> Floats:
        padded = np.full((len(members), values.shape[1]), np.nan)
        padded[rows] = values
        return padded

    slow, simulated = [t.too_slow for t in turbines], [t.simulated for t in turbines]
    about_some = {
        "fleet.mixed": () if all(simulated) else among(labels, simulated),
        "fleet.other_step": tuple(labels[row] for row in sampled_otherwise),
        "fleet.not_pooled": among(labels, [match is None for match in matches]),
        "fleet.odd_state": among(labels, [match and 0 in match.states for match in matches]),
    }
    notes = [
        *on_names(members),
        *on_ranking(labels, energy),
        *([Note("fleet.too_slow")] if slow and all(slow) else []),
        *(Note(kind, turbines=names) for kind, names in about_some.items() if names),
        *(shared := _shared_notes(turbines)),
    ]
    codes = dict(zip(rows, verdicts(change, relaxation), strict=True))
    numbers = _table(members, pd.DataFrame(measured).set_axis(rows))
    all_codes = tuple(codes.get(row, ("failed",)) for row in range(len(members)))
    sisters = against_sisters(by_label, among(labels, change.gross))
    powers_kw, on_power = curves_on_power([turbine.profile for turbine in turbines])
    return Fleet(
        numbers=numbers,
        verdicts=all_codes,
        reviews=reviews,
        reasons=look_first(numbers, all_codes, by_label, reviews, sisters),
        set_points=_set_point_table(by_label),
        sister_differences=sisters,
        controller_changes={label: t.controller_changes for label, t in by_label.items()},
        powers_kw=powers_kw,
        controller_curves={role: for_all(values) for role, values in on_power.items()},
        errors={m.label: m.outcome.error for m in members if m.outcome.error},
        data_notes={
            label: tuple(note for note in turbine.notes if note not in shared)
            + reviews[label].notes
            for label, turbine in by_label.items()
        },
        states=_state_table(labels, turbines, matches),
        boundaries=_boundary_table(labels, turbines, pool),
        pool=pool,
        curves={name: for_all(values) for name, values in curves.items()},
        periods=energy.periods,
        trend=for_all(energy.trend),
        notes=tuple(notes),
        settings=settings.model_dump(mode="json", include=set(FLEET_FIELDS)),
        too_slow=slow[0] if slow and all(slow) else None,
        simulated=any(simulated),
        reused=sum(member.reused for member in members),
    )


def _dynamic_curves(
    turbines: Sequence[TurbineSummary], settings: Settings
) -> tuple[dict[str, Floats], list[int]]:
    """Dynamics depend on the step, so only the commonest is kept. Also gives the rows left out."""
    curves, left_out = {}, set()
    for names, steps in (
        (
            (*_DYNAMICS, "relaxation_time_s_error", "diffusion_error"),
            [max(t.step_s, t.file_step_s) for t in turbines],
        ),
        (_JUMPS, [max(settings.step_s or 0, t.file_step_s) for t in turbines]),
    ):
        fast = {row: float(f"{s:.2g}") for row, s in enumerate(steps) if not turbines[row].too_slow}
        usual = max(Counter(fast.values()).items(), key=lambda pair: pair[1], default=(0, 0))[0]
        alike = [row for row, step in fast.items() if step == usual]
        left_out |= set(range(len(turbines))) - set(alike) if alike else set()
        for name in names:
            curves[name] = np.full((len(turbines), len(WINDS)), np.nan)
            for row in alike:
                curves[name][row] = turbines[row].curves.get(name, np.nan)
    return curves, sorted(left_out)


def _own_shares(turbines: Sequence[TurbineSummary], method: str) -> Floats:
    methods = (turbine.states.methods.get(method) for turbine in turbines)
    return np.array([own.reassigned_share if own else np.nan for own in methods])


def _shared_notes(turbines: Sequence[TurbineSummary]) -> list[str]:
    """The notes on their data that all turbines have. A state's number is one turbine's own."""
    first = [n for t in turbines[:1] for n in t.notes if "state" not in getattr(n, "facts", ())]
    return [note for note in first if all(note in turbine.notes for turbine in turbines)]


def _table(members: Sequence[Member], measured: pd.DataFrame) -> pd.DataFrame:
    table = measured.reindex(range(len(members)))
    table.insert(0, "turbine", [member.label for member in members])
    return table.assign(
        flagged=table["flagged"].eq(True),
        source=[member.origin for member in members],
        name=[member.outcome.name for member in members],
        dataset=[member.dataset for member in members],
    )


def _set_point_table(turbines: Mapping[str, TurbineSummary]) -> pd.DataFrame:
    tables = [
        t.set_points.assign(turbine=n) for n, t in turbines.items() if t.set_points is not None
    ]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    return table.reindex(columns=["turbine", "name", "value", "low", "high", "unit"])


def _state_table(
    labels: Sequence[str], turbines: Sequence[TurbineSummary], matches: Sequence[Match | None]
) -> pd.DataFrame:
    rows = [
        (label, state + 1, name, own.states.counts[state], (match and match.states[state]) or None)
        for label, own, match in zip(labels, turbines, matches, strict=True)
        for state, name in enumerate(own.states.names)
    ]
    columns = ["turbine", "state", "name", "epochs", "fleet_state"]
    return pd.DataFrame(rows, columns=columns).astype({"fleet_state": "Int64"})


def _boundary_table(
    labels: Sequence[str], turbines: Sequence[TurbineSummary], pool: Pool | None
) -> pd.DataFrame:
    rules = [("", "pooled", pool.rule)] if pool and pool.rule else []
    for label, own in zip(labels, turbines, strict=True):
        rules += [(label, name, method.rule) for name, method in own.states.methods.items()]
    rows = [
        (label, method, speed, *rule.states[index : index + 2])
        for label, method, rule in rules
        for index, speed in enumerate(rule.wind_speeds)
    ]
    columns = ["turbine", "method", "wind_speed", "state_below", "state_above"]
    return pd.DataFrame(rows, columns=columns)
