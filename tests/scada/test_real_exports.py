import json

import numpy as np
import pandas as pd
import pytest

from tests.commands import exit_code
from windash.base import InputError
from windash.scada import read_export
from windash.settings import Settings


@pytest.fixture
def run(shared_data, capsys):
    def command(name, file, *flags):
        code = exit_code(name, shared_data / "exports" / file, *flags)
        printed = capsys.readouterr()
        return code, printed.out, printed.err

    return command


@pytest.fixture
def inspect(run):
    def summary(file, *flags):
        code, out, _ = run("inspect", file, *flags)
        assert code == 0
        return json.loads(out)

    return summary


def test_the_two_second_record_is_averaged_and_otherwise_untouched(real_record):
    turbine = read_export(real_record).turbine()
    expected = pd.read_csv(real_record, index_col=0, parse_dates=True).resample("10s").mean()
    record = turbine.to_record(Settings())
    assert turbine.notes == ()
    for key in ("power", "wind_speed", "rotor_speed", "pitch"):
        np.testing.assert_allclose(record[key], expected[turbine.channels[key].column], atol=1e-9)


def test_spaced_dates(inspect):
    found = inspect("bom-spaced-dates.csv")
    assert (found["rows"], found["step_s"], found["end"]) == (4000, 600, "2018-02-02T06:20:00")
    assert found["columns"]["power"] == "LV ActivePower (kW)"
    assert found["format"]["date_format"] == "day-first"


def test_sentinels(inspect, shared_data):
    found = inspect("tabs-sentinels.dat")
    power = pd.read_csv(shared_data / "exports" / "tabs-sentinels.dat", sep="\t")["Turbine Power"]
    assert (found["rows"], found["start"][:10]) == (3000, "2011-10-07")
    assert found["columns"]["power"] == "Turbine Power"
    assert found["mean"]["power"] == pytest.approx(power[power != -99.99].mean())


def test_day_numbers_and_four_turbines(inspect):
    found = inspect("day-number-four-turbines.csv")
    assert found["turbines"] == ["1", "2", "3", "4"]
    assert (found["columns"]["power"], found["columns"]["wind_speed"]) == ("Patv", "Wspd")
    for name in found["turbines"]:
        assert inspect("day-number-four-turbines.csv", "--turbine", name)["rows"] == 288


def test_iec_tags(inspect):
    found = inspect("iec-tags-unix-time.csv")
    roles = ("power", "wind_speed", "rotor_speed", "generator_speed", "pitch")
    names = ["WTURPower", "WNACWindSpeed", "WROTSpeed", "WGENSpeed", "WROTPitchAngleAvg"]
    assert [found["columns"][role] for role in roles] == names
    assert found["start"] == "2016-07-01T00:00:00"


def test_commented_header(inspect, run, tmp_path):
    found = inspect("greenbyte-header.csv")
    assert (found["rows"], found["turbines"]) == (24, ["Kelmarsh 2"])
    assert set(found["mean"]) == {"power", "wind_speed"}
    code, _, message = run("analyze", "greenbyte-header.csv", "--out", tmp_path)
    assert code == 2
    assert "need" in message.splitlines()[-1]


@pytest.mark.parametrize(
    ("file", "rows", "start", "column"),
    [
        ("semicolons-no-power.csv", 300, "2017-09-01T00:10:00", "Avg_Windspeed1"),
        ("toa5-no-power.csv", 188, "2016-01-09T15:30:00", "Spd80mN"),
    ],
)
def test_masts_have_no_power(inspect, run, shared_data, tmp_path, file, rows, start, column):
    found = inspect(file)
    assert (found["rows"], found["start"], found["step_s"]) == (rows, start, 600)
    assert found["columns"]["wind_speed"] == column
    with pytest.raises(InputError, match=f"No power column was found.*{column}"):
        read_export(shared_data / "exports" / file).turbine().key_of("power")
    code, _, message = run("analyze", file, "--out", tmp_path)
    assert code == 2
    assert "No power column was found" in message
    assert column in message.splitlines()[-1]
