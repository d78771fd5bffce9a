"""The verdicts of the model checks."""

from windash.wording.notes import Templates


def _held(kind: str, samples: str, **_: object) -> str:
    fault = "repeat the one before" if kind == "held" else "lie on interpolated lines"
    effect = "which distorts drift and diffusion."
    effect = effect if samples == "analysed" else "but few do after averaging to the step."
    return "{channel}: {share:.0%} of the {samples} samples " + f"{fault}, {effect}"


NOTES: Templates = {
    "few_samples": "Too few samples to tell.",
    "too_slow": "The data are too slow for this check.",
    "constant": "The signal hardly ever changes, so there is nothing to check.",
    "no_growth": "The changes hardly grow with the lag: the sampling is too slow for this signal, "
    "or sensor noise drowns it.",
    "sensor_noise": "About {share:.0%} of the variance of one step is sensor noise or fast jitter.",
    "steady_growth": lambda smooth: (
        "The changes grow steadily with the lag: no sign of much sensor noise or slow sampling."
        + (" The first lag is smooth, as interval averages and inertia make it." if smooth else "")
    ),
    "memory": "The residuals keep memory for up to {lasts_s:g} s (correlation {correlation:.2f}): "
    "not Markov at this step, so take relaxation times as rough.",
    "one_step": "The memory lasts one step only (correlation {correlation:.2f}), as averaging or "
    "sensor noise leaves it. Only the refined estimator allows for that.",
    "no_memory": "No memory is left in the residuals: the Markov assumption holds.",
    "heavy_tails": "Large changes are more common than normal noise allows (excess kurtosis "
    "{kurtosis:,.1f}; {beyond:.2%} lie beyond 4 deviations, not 0.01%): jumps, stops or changing "
    "turbulence.",
    "lopsided": "The residuals are lopsided or flat, not normal (skewness {skewness:.1f}, excess "
    "kurtosis {kurtosis:.1f}).",
    "normal": "The residuals are close to normal, as the model assumes.",
    "held": _held,
    "not_held": "Hardly any samples are held or interpolated.",
}
