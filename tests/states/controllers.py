"""A two-mode controller with a known dead band and delay, driven by any wind."""

import numpy as np
from scipy.signal import lfilter

from windash.states.hysteresis import find_crossings, judge_crossings

MINUTES = 30  # per epoch


def persistent_wind(days, seed, memory_h=6.0):
    """One value a minute: weather around 8 m/s, and gusts."""
    rng = np.random.default_rng(seed)

    def wander(memory_min):
        keep = np.exp(-1 / memory_min)
        return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(size=days * 1440))

    return np.abs(8 + 2.5 * wander(60 * memory_h) + 0.4 * wander(2))


def squally_wind(days, seed):
    """Wind that rises within minutes and dies down over hours, so it is not reversible in time."""
    rng = np.random.default_rng(seed)
    squalls = rng.exponential(2.0, days * 1440) * (rng.random(days * 1440) < 1 / 90)
    rising = lfilter([0.1], [1, -0.9], squalls)
    return 4 + lfilter([1], [1, -np.exp(-1 / 180)], rising) + rng.normal(0, 0.3, days * 1440)


def run_controller(wind, dead_band=0.0, delay_min=0, threshold=8.0, mislabelled=0.02, seed=0):
    """Each epoch's mean wind, and its state: 2 where the upper mode ruled most of it, else 1."""
    seen = np.concatenate([np.full(delay_min, wind[0]), wind])[: len(wind)]
    up, down = seen > threshold + dead_band / 2, seen <= threshold - dead_band / 2
    upper = up[np.maximum.accumulate(np.where(up | down, np.arange(len(wind)), 0))]
    labels = upper.reshape(-1, MINUTES).mean(axis=1) > 0.5
    labels ^= np.random.default_rng(seed).random(len(labels)) < mislabelled
    return wind.reshape(-1, MINUTES).mean(axis=1), labels.astype(np.int8) + 1


def judge(epoch_wind, labels):
    crossings = find_crossings(labels, epoch_wind, np.ones(len(labels), bool))
    return judge_crossings(crossings, epoch_wind, 60.0 * MINUTES)


def busiest(tests):
    return max(tests, key=lambda test: test.up_count + test.down_count)
