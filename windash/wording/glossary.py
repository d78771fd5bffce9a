"""The technical terms in plain words. Pages and reports explain them on hover."""

import re

TERMS = {
    "95% interval": "The range in which the true value most likely lies, given this much data.",
    "bandwidth": "How far apart two readings may be and still be averaged together. "
    "Wider is smoother; narrower shows more detail and more noise.",
    "binned curve": "The standard power curve: 10-minute means of power, averaged in steps "
    "of 0.5 m/s of wind.",
    "bistable": "Having two levels at which the turbine can settle in the same wind.",
    "boundary": "The wind speed at which one state gives way to the next.",
    "centroid": "A state's typical pattern: the mean of the correlation matrices of its epochs.",
    "coherence": "The share of one signal's swings that another explains: 1 is all, 0 is none.",
    "correlation": "How closely two signals move together: +1 in step, 0 unrelated, "
    "−1 in opposite directions.",
    "curtailment": "Power held below what the wind allows, on purpose.",
    "cut-in wind": "The wind in which the turbine produces half of the time.",
    "dead band": "The range between two switching levels, in which a controller stays as it is.",
    "derating": "Power held below what the wind allows, by the controller or on command.",
    "diffusion": "The strength of a signal's small random changes.",
    "drift": "Where a signal is heading, on average, and how fast. Positive means rising.",
    "dwell time": "How long the turbine stays in a state before it switches.",
    "epoch": "A short stretch of time, half an hour by default, that is judged as a whole.",
    "estimator": "The recipe that turns readings into drift and diffusion. 'Published' follows "
    "the papers; 'refined' corrects their known biases.",
    "event log": "The turbine's list of alarms and statuses, with their times.",
    "fine pitch": "The blade angle at which the rotor takes the most from the wind.",
    "fixed point": "A level at which the signal has no tendency to rise or fall.",
    "hysteresis": "Switching up at a higher wind speed than switching back down, as a thermostat "
    "does with temperature.",
    "increment": "The change of a signal from one sample to the next.",
    "jump": "A change within one step that is far larger than the steps around it.",
    "kernel": "The rule by which nearer readings count for more in an average.",
    "kurtosis": "A measure of how common very large changes are. Normal noise has an excess "
    "kurtosis of 0.",
    "lag": "The number of time steps over which a change is measured.",
    "Langevin": "A description of a signal as a steady pull towards a level (drift) plus random "
    "pushes (diffusion).",
    "lasting step": "A change in the energy for the same wind that comes within days, and stays.",
    "likely": "A 95% interval: the range in which the true value most likely lies.",
    "Markov": "Without memory: the next change depends on the present value, not on earlier ones.",
    "matrix distance": "How different two patterns of correlation are. Zero means the same.",
    "mode": "What the turbine is doing at one moment, such as waiting, stopped or at rated power.",
    "neighbours": "Other turbines of the dataset that share this one's weather.",
    "placebo": "The same comparison, made on other days or other turbines, to see how large a "
    "difference the weather makes by itself.",
    "possible icing": "A stop or a shortfall near or below freezing. Cold does not prove ice.",
    "potential": "Drift drawn as a landscape. The signal rolls downhill and rests in the valleys.",
    "production-based availability": "The energy made, as a share of what was possible.",
    "ramp": "The change of power from one reading to the next.",
    "rated power": "The most power that the turbine is built to deliver for long.",
    "rated wind": "The steady wind in which the turbine reaches rated power.",
    "relaxation time": "How long a deviation from the curve lasts at the measured wind. It "
    "includes wind that the anemometer misses, so it is longer than the response time.",
    "residual": "What is left of a change after the expected part is taken away.",
    "response time": "How long the power lags behind a change in the wind.",
    "sentinel": "A code such as −999 that a logger writes in place of a missing value.",
    "set point": "A level that the controller holds, such as rated speed.",
    "significant": "Too large to be put down to chance, given this much data.",
    "silhouette": "How clearly an epoch belongs to its state: near 1 clearly, near 0 on the "
    "border, below 0 closer to another state.",
    "stable point": "A level that the signal returns to after a disturbance.",
    "standstill": "Time without power, in a calm or in a stop. It is set aside before the states "
    "are found.",
    "state": "A way of running, such as variable speed or rated power, recognised by which "
    "signals move together.",
    "time-based availability": "The share of the time with data in which the turbine was not "
    "stopped. Waiting for wind is no stop.",
    "underperformance": "A spell far below the turbine's own curve that no stop or limit explains.",
    "unstable point": "A level that the signal moves away from: a ridge between two valleys.",
    "variance": "The mean square of a signal's deviations. Its square root is their typical size.",
    "wind window": "The time over which the wind is averaged before readings are sorted by it.",
}
_MEANINGS = {term.lower(): meaning for term, meaning in TERMS.items()}
_ALTERNATIVES = "|".join(re.escape(term) for term in sorted(TERMS, key=len, reverse=True))
_TERM = re.compile(rf"\b({_ALTERNATIVES})s?\b", re.IGNORECASE)


def explained(text: str, seen: set[str]) -> list[tuple[str, str | None]]:
    """Split `text` into pieces, each with its meaning if it is a term not yet in `seen`."""
    pieces: list[tuple[str, str | None]] = []
    text, position = text.replace(" m/s", "\u00a0m/s"), 0  # no line break before the unit
    for match in _TERM.finditer(text):
        term = match[1].lower()
        if term in _MEANINGS and term not in seen:
            seen.add(term)
            pieces += [(text[position : match.start()], None), (match[0], _MEANINGS[term])]
            position = match.end()
    return [piece for piece in (*pieces, (text[position:], None)) if piece[0]]
