"""Jump-diffusions with known parameters, by small Euler steps: nothing of windash is used here."""

from dataclasses import dataclass, replace

import numpy as np
from numba import njit

SUBSTEPS = 10


@dataclass(frozen=True)
class Truth:
    """Power that relaxes towards 200 kW per m/s of wind above 3 m/s."""

    days: float = 5
    step_s: float = 1
    relaxation_s: float = 20
    diffusion: float = 50  # kW²/s
    jump_rate: float = 0  # 1/s
    jump_variance: float = 2500  # kW²
    jumps_from: float = 0  # m/s
    steepness: float = 0  # the diffusion grows by e to this power per standard deviation of power
    gustiness: float = 0  # the deviation of the log of the diffusion, which changes over 10 min
    held: float = 0  # the share of the samples that repeat the last one
    resolution: float = 0  # kW
    averaged: bool = False

    def but(self, **changes):
        return replace(self, **changes)

    def series(self, seed=0):
        """Power and wind."""
        random = np.random.default_rng(seed)
        time_s = np.arange(round(self.days * 86_400 / self.step_s)) * self.step_s
        wind = 8 + 2 * np.sin(time_s / 5_311) + 0.5 * np.sin(time_s / 1_013)
        knots = np.arange(0, time_s[-1] + 600, 600)
        gusts = np.exp(self.gustiness * np.interp(time_s, knots, random.normal(size=len(knots))))
        power = _euler(
            200 * (wind - 3),
            self.diffusion * gusts,
            np.where(wind >= self.jumps_from, float(self.jump_rate), 0),
            np.sqrt(self.jump_variance),
            self.steepness / np.sqrt(self.diffusion * self.relaxation_s),
            float(self.relaxation_s),
            self.step_s / SUBSTEPS,
            self.averaged,
            random,
        )
        fresh = random.random(len(power)) >= self.held
        power = power[np.maximum.accumulate(np.where(fresh, np.arange(len(power)), 0))]
        if self.resolution:
            power = np.round(power / self.resolution) * self.resolution
        return power, wind


@njit
def _euler(target, diffusion, rate, size, steepness, relaxation_s, dt, averaged, random):
    result, x = np.empty(len(target)), target[0]
    for i in range(len(target)):
        start, total = x, 0.0
        for _ in range(SUBSTEPS):
            local = diffusion[i] * np.exp(2 * np.tanh(steepness * (x - target[i]) / 2))
            x += (target[i] - x) / relaxation_s * dt + np.sqrt(2 * local * dt) * random.normal()
            if random.random() < rate[i] * dt:
                x += size * random.normal()
            total += x
        result[i] = total / SUBSTEPS if averaged else start
    return result


WITHOUT_JUMPS = {
    "constant diffusion": Truth(),
    "relaxes within two steps": Truth(days=30, step_s=10, relaxation_s=15),
    "diffusion grows with power": Truth(steepness=1),
    "the same, 10 s steps": Truth(days=30, step_s=10, relaxation_s=50, steepness=1),
    "changing turbulence": Truth(gustiness=1.5),
    "40% held samples": Truth(held=0.4),
    "coarse resolution": Truth(resolution=25),
    "interval averages": Truth(averaged=True),
    "half a day": Truth(days=0.5, step_s=10, relaxation_s=50),
}
