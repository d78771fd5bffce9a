"""Notes on the signal and the condition of a Langevin study."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "no_values": "The period and the filters leave no values of '{channel}'.",
    "normalised": "Wind speeds are normalised to an air density of 1.225 kg/m³.",
    "sparse_wind": "Wind speed is missing in over half of every {window_s:duration}. Choose a step "
    "that is no shorter than the wind's own, or fill that channel forward.",
    "wind_window": "Wind speed is averaged over {window_s:duration} around each sample, as one "
    "anemometer reading says little about the wind over the rotor. Compare results only at the "
    "same window and step.",
    "coarse_step": "A step of {step_s:duration} is about as long as a turbine takes to settle. "
    "Stable points hold, but relaxation times and diffusion may describe slower changes in the "
    "wind rather than the turbine.",
    "angle": "{channel} is a compass direction: its passes through north count as large changes.",
    "same_channel": "The signal and the condition must be different channels.",
    "too_slow": lambda step_s, file_is_faster: (
        "One sample every {step_s:duration} is too slow to show the turbine's dynamics: it settles "
        "between one sample and the next. The modes, the losses and the binned power curve still "
        "hold. "
        + ("Choose a shorter step" if file_is_faster else "Export faster data")
        + ", ideally 10 s or less, for drift, diffusion and relaxation times."
    ),
    "name_taken": "The results have a column '{name}' of their own. Rename the channel.",
}
