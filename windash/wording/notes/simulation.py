"""Notes on a simulation from a power model, and its verdicts against the measurement."""

from windash.wording.formats import less_or_more
from windash.wording.notes import Templates


def _energy(model: float, file: float) -> str:
    change = f": {less_or_more(100 * (model / file - 1))} in the simulation" if file > 0 else ""
    return "The simulation yields {model:,.1f} MWh and the turbine {file:,.1f} MWh" + f"{change}."


NOTES: Templates = {
    "no_power_model": "This model holds states, but no power dynamics to simulate. `windash "
    "analyze` adds them for power on wind speed, given enough samples at most 60 s apart.",
    "not_power": "Only power on wind speed can be simulated. Choose the power curve as the signal.",
    "bad_seed": "The seed must be a whole number, 0 or more.",
    "too_long": "This would take over a billion steps. Choose a period with {flag[start]}.",
    "no_wind": "The period and the filters leave no wind speeds to drive the model.",
    "without_states": "The maps of all data are used, without states. {cause}",
    "slow_wind": "The wind is {step_s:duration} apart and the model's step is {model_s:duration}. "
    "Each wind speed is held, and each power is the mean over that time. The gusts in between are "
    "missing, so the power is too calm.",
    "short_window": "The model was fitted with little or no wind window. On measured data that can "
    "put the simulated power far off; the default window avoids it.",
    "no_air_density": "The model expects wind at the standard air density, and the file gives no "
    "density.",
    "normalised": "The wind is normalised for air density, as the model's is.",
    "means": "The mean power is {model:,.0f} kW in the simulation and {file:,.0f} kW in the file. "
    "The model does not know when the turbine was stopped or curtailed.",
    "unseen_wind": "{share:.1%} of the wind lies outside the {low:.1f} to {high:.1f} m/s that the "
    "model has seen. There the nearest fitted wind speed stands in, so the power cannot be "
    "trusted: the model knows no higher power and no cut-out.",
    "few_samples": "A simulation needs at least {fewest:,} consecutive pairs of samples with power "
    "and wind. Choose a longer period or wider bandwidths.",
    "in_sample": "The model was fitted to this same record, and is given its wind and its states. "
    "So agreement shows that the equation can describe the turbine, not that it predicts. Stops "
    "that belong to no state are left out on both sides.",
    "limits": "The model is fitted to single steps of {step_s:duration} by the refined estimator. "
    "It has one level of noise for each wind, power and state, and does not know calm hours from "
    "gusty ones, or when the turbine was told to stop. So it misses the rarest large changes: do "
    "not use it for extreme loads.",
    "same_distribution": "The share of the time below any one power differs by at most {gap:.1%}.",
    "distribution": "The simulation is below {level:,.0f} kW for {model:.0%} of the time, and the "
    "turbine for {file:.0%}.",
    "increments": "Over {step_s:duration} the simulation typically changes by {usual[1]:rounded} "
    "kW and the turbine by {usual[0]:rounded} kW; one change in a thousand exceeds "
    "{rare[1]:rounded} kW against {rare[0]:rounded} kW.",
    "no_spectrum": "The gaps leave no stretch that is long enough for a spectrum.",
    "same_spectrum": "At every period from {low:span} to {high:span} the two are within a factor "
    "of {factor:.1f}.",
    "spectrum": lambda period_s, factor, more: (
        "Swings that last about {period_s:span} carry {factor:.1f} times "
        f"{'more' if more else 'less'} variance in the simulation."
    ),
    "energy": _energy,
}
