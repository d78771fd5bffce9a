"""Notes on jumps."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "blank_state": "{state:state} has too few samples to look for jumps.",
    "no_intervals": "The record is too short for intervals, which compare separate hours of data. "
    "No jumps count as significant.",
    "held": lambda channel, share, refined: (
        "{channel} repeats its last value in {share:.0%} of the steps. "
        + (
            "Those steps, and the catching up after them, are not taken for jumps."
            if refined
            else "The catching up after a held value looks like a jump to this estimator."
        )
    ),
    "smeared": "Averaging to {step_s:duration} smears jumps, so they read smaller and rarer. Clear "
    "the step to use the file's own, {file_step_s:duration}.",
    "meaning": "A jump is a change within {step_s:duration} that is far larger than the steps just "
    "before and after it, and than the usual steps where it lands. So changing turbulence, quick "
    "ramps and ordinary dips from rated power do not count. A switch or a faulty reading does.",
    "averages": "These values describe single steps of {step_s:duration}. If the logger stores "
    "averages, jump variance and diffusion read about a third too low.",
    "published": "The published formulas call any noise jumps at a finite step: a pure diffusion "
    "gives a jump rate of one per step ({rate:.3g} per second) and no diffusion. Changing "
    "turbulence fattens the tails further. Use the refined estimator to decide whether there are "
    "jumps.",
}
