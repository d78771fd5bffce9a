"""Whether the values of a column bear out the role that its name suggests."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from windash.base import Floats, Note
from windash.scada.columns.names import is_vague
from windash.scada.columns.plan import ColumnPlan, Corrections
from windash.scada.options import MEASURED_ROLES, ReadOptions

Probes = Mapping[str, Floats]  # one turbine's roles, at the same moments spread over its record
PROBE_ROWS = 2000
_ENOUGH = 20  # values, for any verdict
_UNFIT = ("counter", "not_air", "relative")  # with other faults, a column is the last resort
_MIDDLES = {"temperature": (-50, 45), "pressure": (500, 1200), "air_density": (0.5, 2)}


def rank_correlation(one: Floats, other: Floats) -> float:
    """Spearman's, over the rows that have both; NaN if these are few, or one is constant."""
    both = ~np.isnan(one) & ~np.isnan(other)
    if both.sum() < _ENOUGH or not (np.ptp(one[both]) and np.ptp(other[both])):
        return np.nan
    return float(np.corrcoef(_ranks(one[both]), _ranks(other[both]))[0, 1])


def _ranks(values: Floats) -> Floats:
    _, which, ties = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(ties) - ties / 2)[which])


def is_counter(values: Floats) -> bool:
    """Whether the values only rise, but for a rare reset."""
    steps = np.diff(values[~np.isnan(values)])
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(rises >= _ENOUGH and falls <= 0.03 * rises)


def is_relative(direction: Floats, nacelle: Floats | None = None) -> bool:
    """Whether a direction is a vane's, which stays near zero wherever the nacelle points."""
    valid = direction[~np.isnan(direction)]
    off_north = np.abs((valid + 180) % 360 - 180)
    if len(valid) < _ENOUGH or np.median(off_north) > 20:
        return False
    if nacelle is not None and not np.isnan(nacelle).all():
        return bool(np.nanmedian(np.abs((nacelle + 180) % 360 - 180)) > 45)
    return bool((valid < 0).mean() > 0.1)


def _follows_wind(probes: Probes) -> float:
    """The rank correlation of power with wind speed; NaN where the wind gives no test of it."""
    if "wind_speed" not in probes or "power" not in probes:
        return np.nan
    power, wind = probes["power"], probes["wind_speed"]
    if np.count_nonzero((wind > 4) & (wind < 11)) < _ENOUGH:
        return np.nan
    if np.ptp(np.nanquantile(wind, (0.1, 0.9))) < 1.5:
        return np.nan
    size = np.abs(np.nan_to_num(power))
    running = np.where(size > 0.05 * size.max(), power, np.nan)  # stops say nothing of the column
    found = np.array([rank_correlation(power, wind), rank_correlation(running, wind)])
    return float(found[np.nan_to_num(np.abs(found)).argmax()])


def _is_reversed(role: str, probes: Probes) -> bool:
    values = probes[role][~np.isnan(probes[role])]
    if len(values) < _ENOUGH:
        return False
    low, high = np.quantile(values, (0.02, 0.98))
    if not -low > 5 * max(high, 0):
        return False
    if role == "power":  # a turbine at rest draws a little, whatever the wind
        follows = _follows_wind(probes)
        return bool(follows < -0.5 or (np.isnan(follows) and low < -200))
    return bool(-low > {"pitch": 30, "rotor_speed": 3, "generator_speed": 3}.get(role, np.inf))


def _fault(role: str, column: str, probes: Probes) -> str | None:
    values = probes[role][~np.isnan(probes[role])]
    if not len(values):
        return "empty"
    if role in _MIDDLES:
        (low, high), middle = _MIDDLES[role], np.median(values)
        # Under a clear name, a value that far out has another unit, and gets a note on that.
        is_unit = not is_vague(role, column) and (role != "temperature" or middle > 200)
        return None if low <= middle <= high or is_unit else "not_air"
    if len(values) < _ENOUGH:
        return None
    if role.endswith("_direction"):
        nacelle = probes.get("nacelle_direction") if role == "wind_direction" else None
        return "relative" if is_relative(values, nacelle) else None
    if values.min() == values.max():
        return "constant"
    if (
        role == "power"
        and is_counter(values)
        and not is_counter(probes.get("wind_speed", values[:0]))
    ):
        steps = np.diff(values)  # an even ramp counts no energy: it is merely unlike power
        return "counter" if np.ptp(steps) > 1e-6 * np.abs(steps).max() else "not_following"
    is_apart = role in ("power", "wind_speed") and _follows_wind(probes) < 0.3
    return "not_following" if is_apart else None


def revise(
    corrections: Corrections,
    turbines: Mapping[str, tuple[Mapping[str, str], Probes]],
    plans: Sequence[ColumnPlan],
    options: ReadOptions,
) -> bool:
    """Judge each turbine's columns, by role, on their values. True if a reading must follow."""
    signs = {
        (name, role)
        for name, (_, probes) in turbines.items()
        for role in probes
        if not options.keep_implausible and _is_reversed(role, probes)
    }
    if signs - corrections.reversed:
        corrections.reversed |= signs
        return True
    changed: set[str] = set()
    for role in (role for role in MEASURED_ROLES if role not in options.columns):
        verdicts: dict[str, Counter[str | None]] = {}
        for columns, probes in turbines.values():
            if role in probes:
                fault = _fault(role, columns[role], probes)
                verdicts.setdefault(columns[role], Counter())[fault] += 1
        rivals = [plan.candidates[role] for plan in plans if role in plan.candidates]
        before = [corrections.pick(role, names) for names in rivals]
        for column, counts in verdicts.items():
            fault = max(counts, key=lambda fault: (counts[fault], not fault))
            if fault == "not_following" and "power" in changed:
                continue  # the wind is in doubt only once every power has been tried
            if fault:
                (corrections.unfit if fault in _UNFIT else corrections.doubted)[role, column] = (
                    fault
                )
            else:
                corrections.doubted.pop((role, column), None)
        if before != [corrections.pick(role, names) for names in rivals]:
            changed.add(role)
            corrections.reversed = {pair for pair in corrections.reversed if pair[1] != role}
    return bool(changed)


def correction_notes(corrections: Corrections, plans: Sequence[ColumnPlan]) -> list[Note]:
    """What the values overruled, and what remains in doubt."""
    used = {(f.channel.key, f.channel.column) for plan in plans for f in plan.fields if f.unit}
    notes = []
    for (role, column), fault in (corrections.unfit | corrections.doubted).items():
        first = next((p.candidates[role][0] for p in plans if role in p.candidates), None)
        if (role, column) not in used and (column == first or fault in _UNFIT):
            notes.append(Note("columns.passed_over", role=role, column=column, fault=fault))
        elif (role, column) in used and role == "power" and fault == "not_following":
            notes.append(Note("columns.not_following", column=column))
    return notes
