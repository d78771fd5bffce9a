"""Simulated signals whose drift and diffusion are known. Powers are in kW, at steps of 10 s."""

import numpy as np
from scipy.signal import lfilter

STEP_S = 10
LEVEL = 1010.0  # between two nodes
DAY = 8640  # samples
EPOCH = 180
SAMPLINGS = ("point samples", "interval averages", "sensor noise")
SENSOR_NOISE = 0.3  # of the signal's spread
WELLS = (710.0, 1010.0, 1310.0)  # stable, unstable, stable
WELL_RELAXATION_S = 50
WELL_DIFFUSION = 120.0


def ornstein_uhlenbeck(random, length, relaxation_steps):
    """Exact and stationary, with unit variance."""
    decay = np.exp(-1 / relaxation_steps)
    noise = random.standard_normal(length) * np.sqrt(1 - decay**2)
    noise[0] = random.standard_normal()
    return lfilter([1], [1, -decay], noise)


def relaxing(relaxation_s, spread=50, sampling="point samples", days=10, seed=0):
    """Relaxes to LEVEL, with a diffusion of spread² / relaxation_s."""
    random = np.random.default_rng(seed)
    fine = 20 if sampling == "interval averages" else 1
    signal = ornstein_uhlenbeck(random, round(days * DAY) * fine, relaxation_s / STEP_S * fine)
    signal = signal.reshape(-1, fine).mean(axis=1)
    if sampling == "sensor noise":
        signal += SENSOR_NOISE * random.standard_normal(len(signal))
    return LEVEL + spread * signal


def double_well(days=10, seed=0):
    """Cubic drift with zeros at WELLS. Stretches of an hour, each followed by a gap."""
    random = np.random.default_rng(seed)
    half_width, dt = WELLS[2] - WELLS[1], STEP_S / 20
    offset = half_width * random.choice([-1.0, 1.0], round(days * 24))
    samples = []
    for _ in range(400):
        for _ in range(20):
            drift = offset * (1 - (offset / half_width) ** 2) / (2 * WELL_RELAXATION_S)
            noise = random.standard_normal(len(offset))
            offset = offset + drift * dt + np.sqrt(2 * WELL_DIFFUSION * dt) * noise
        samples.append(offset)
    return WELLS[1] + np.array([*samples[41:], offset * np.nan]).T.ravel()


def curve(wind):
    """The cubic power curve of a 3 MW turbine."""
    return np.minimum(2.1 * np.maximum(wind, 0) ** 3, 3000)


def turbine(days=30, seed=0, offset=0.0, turbulence=0.1, anemometer=0.3, relaxation_s=20):
    """Power, wind and state of a turbine that relaxes to `curve` in a gusty wind.

    State 1 has the half hours with a mean wind under 8 m/s and state 2 the others, in which the
    curve is higher by `offset`. The anemometer adds noise of that many m/s. Samples are averages.
    """
    random = np.random.default_rng(seed)
    fine, epochs = 5, round(days * DAY / EPOCH)
    length = epochs * EPOCH * fine
    weather = 8 + 1.5 * ornstein_uhlenbeck(random, length, 6 * 360 * fine)
    wind = weather * (1 + turbulence * ornstein_uhlenbeck(random, length, 12 * fine))
    states = np.repeat(1 + (wind.reshape(epochs, -1).mean(axis=1) >= 8), EPOCH).astype(np.int8)
    relaxation_steps = relaxation_s / STEP_S * fine
    decay = np.exp(-1 / relaxation_steps)
    target = curve(wind) + offset * (np.repeat(states, fine) == 2)
    power = lfilter([1 - decay], [1, -decay], target, zi=[decay * target[0]])[0]
    power += 40 * ornstein_uhlenbeck(random, length, relaxation_steps)
    wind = wind.reshape(-1, fine).mean(axis=1) + anemometer * random.standard_normal(len(states))
    return power.reshape(-1, fine).mean(axis=1), wind, states


def calm_turbine(days=10, seed=0, relaxation_s=30, spread=50):
    """Power and wind where the wind is known exactly and holds for an hour: a pure Langevin case.

    Each hour ends in a gap.
    """
    random = np.random.default_rng(seed)
    wind = np.repeat(random.normal(8, 1, round(days * 24)), 360)
    power = curve(wind) + spread * ornstein_uhlenbeck(random, len(wind), relaxation_s / STEP_S)
    power[359::360] = np.nan
    return power, wind
