"""Each model check passes a process that meets it and fails one that does not."""

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks import processes
from windash.base import is_note
from windash.langevin.checks import check_dynamics, check_held, held_shares
from windash.langevin.field import smoother_for
from windash.langevin.residuals import Forecast
from windash.langevin.samples import Samples

LENGTH = 40_000


def checked(signal, wind=None, labels=None, state=0):
    samples = Samples.of(signal, wind, labels, driver=wind)
    smoother = smoother_for(samples, 100, 1, "epanechnikov")
    return check_dynamics(Forecast.fit(samples, smoother, [[slice(0, len(signal))]]), state, 10)


def driven_by(noise):
    return lfilter([20], [1, -0.8], noise)


def white(seed=0):
    return np.random.default_rng(seed).standard_normal(LENGTH)


def outcomes(checks):
    return [check.outcome for check in checks]


@pytest.mark.parametrize("sampling", ["point samples", "interval averages"])
@pytest.mark.parametrize("relaxation_s", [10, 100])
def test_a_langevin_process_passes(sampling, relaxation_s):
    checks = checked(processes.relaxing(relaxation_s, 50, sampling, days=4))
    assert outcomes(checks) == ["passed"] * 3
    assert checks[0].verdict.facts["smooth"] == (sampling == "interval averages")


def test_a_turbine_in_gusts_passes():
    assert outcomes(checked(*processes.turbine(5, anemometer=0)[:2])) == ["passed"] * 3


def test_sensor_noise_is_measured():
    moments = checked(driven_by(white()) + 15 * white(1))[0]
    assert moments.outcome == "failed" and is_note(moments.verdict, "checks.sensor_noise")
    assert moments.table["fitted"][0] == pytest.approx(2 * 15**2, rel=0.15)


def test_slow_sampling_fails():
    moments = checked(processes.relaxing(3, days=4))[0]
    assert moments.outcome == "failed" and is_note(moments.verdict, "checks.no_growth")


def test_coloured_noise_is_smooth_and_has_memory():
    moments, memory, normality = checked(driven_by(lfilter([0.5], [1, -0.8], white())))
    assert moments.verdict.facts["smooth"]
    assert (memory.outcome, normality.outcome) == ("failed", "passed")


def test_an_echo_is_found_at_its_lag():
    memory = checked(driven_by(white() + 0.4 * np.roll(white(), 5)))[1]
    assert memory.outcome == "failed"
    assert memory.table["lag_s"][memory.table["correlation"].idxmax()] == 50


def test_only_the_state_with_jumps_fails_normality():
    labels = np.repeat([1, 2], LENGTH // 2)
    signal = driven_by(white() + (labels == 2) * (white(1) > 2.2) * 5 * white(2))
    assert outcomes(checked(signal, None, labels, 1)) == ["passed"] * 3
    normality = checked(signal, None, labels, 2)[2]
    assert normality.outcome == "failed" and is_note(normality.verdict, "checks.heavy_tails")


def test_flat_residuals_fail_normality():
    assert is_note(checked(driven_by(np.sign(white())))[2].verdict, "checks.lopsided")


@pytest.mark.parametrize("signal", [driven_by(white())[:300], np.full(5000, 3000.0), np.zeros(3)])
def test_no_verdict_without_evidence(signal):
    assert outcomes(checked(signal)) == ["unknown"] * 3


@pytest.mark.parametrize("decimals", [-1, 1, 12])
def test_held_and_interpolated_samples_are_counted_and_rounding_is_not(decimals):
    signal, index = 4 * driven_by(white()), np.arange(LENGTH)
    cases = {
        (0, 0): signal,
        (0.75, 0): np.repeat(signal[::4], 4),
        (0, 0.75): np.interp(index, index[::4], 40 * signal[::4]),
    }
    for expected, values in cases.items():
        shares = held_shares(values.round(decimals), np.zeros(LENGTH, np.int8), 0)[0]
        assert shares == pytest.approx(expected, abs=0.04)
        assert check_held({"Power": shares}, {}).outcome == (
            "failed" if any(expected) else "passed"
        )


def test_holds_that_average_out_are_mentioned_and_pass():
    check = check_held({"Power": np.zeros(2)}, {"Power": np.array([0.25, 0])})
    assert check.outcome == "passed" and "25% of the logged" in check.verdict
