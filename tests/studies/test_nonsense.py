"""Records that are no turbine's get no finding about one."""

import numpy as np
import pytest

import windash
from windash.demo import simulate_turbine

ABOUT_THE_DATA = ("signal is doubtful.", "signal cannot be used.", "The record has gaps.")


def shuffled(data, random, columns):
    return data.assign(**{name: random.permutation(data[name].to_numpy()) for name in columns})


NONSENSE = {
    "frozen power": lambda data, random: data.assign(power=round(random.uniform(200, 2900), 1)),
    "reversed power": lambda data, random: data.assign(power=-data["power"]),
    "shuffled columns": lambda data, random: shuffled(data, random, data.columns[1:]),
    "shuffled wind": lambda data, random: shuffled(data, random, ["wind_speed"]),
    "wind of other days": lambda data, random: data.assign(
        wind_speed=np.roll(data["wind_speed"], len(data) // 3)
    ),
    "a counter as power": lambda data, random: data.assign(power=np.linspace(100, 3000, len(data))),
    "frozen wind": lambda data, random: data.assign(wind_speed=round(random.uniform(4, 12), 1)),
}


@pytest.fixture(scope="module", params=[(30, 7, 1), (600, 60, 2)], ids=["30s", "10min"])
def record(request):
    step_s, days, seed = request.param
    return simulate_turbine(days, seed=seed, step_s=step_s)


@pytest.mark.parametrize("spoil", NONSENSE.values(), ids=NONSENSE)
def test_only_the_fault_of_the_data_is_found(record, spoil):
    spoiled = spoil(record, np.random.default_rng(len(record)))
    said = windash.findings(spoiled, keep_implausible=True)  # or the reader would turn the sign
    assert said[0].tone in ("bad", "warning")
    assert [f.heading for f in said if not f.heading.endswith(ABOUT_THE_DATA)] == []


def test_an_outage_throughout_is_a_stop_and_nothing_else(record):
    random = np.random.default_rng(0)
    idle = {
        name: random.normal(0, 0.01, len(record)) for name in ("rotor_speed", "generator_speed")
    }
    said = windash.findings(
        record.assign(power=random.normal(-9, 0.3, len(record)), current=50.0, pitch=85.0, **idle)
    )
    assert [f.heading for f in said if not f.heading.endswith(ABOUT_THE_DATA)] == [
        "The turbine stood still in usable wind."
    ]
