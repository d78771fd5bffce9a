import numpy as np
import pandas as pd
import pytest

from tests.scada.exports import ROLES, assert_same, read, record
from windash.base import InputError
from windash.scada import rated_power_kw, read_export
from windash.settings import Settings


def powers(tmp_path, cells, wind="5", **options):
    rows = [f"2024-03-14 00:{n:02};{cell};{wind}" for n, cell in enumerate(cells)]
    export = read(tmp_path, "\n".join(["time;power;wind", *rows, ""]), **options)
    return export.turbine().columns["power"]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "1.234", "12,5", "-1,5E2"], [1234.5, 1234, 12.5, -150]),
        (["1,234.5", "1,234", "12.5", "+.5"], [1234.5, 1234, 12.5, 0.5]),
        (["1 234,5", "1\xa0234", "1'234"], [1234.5, 1234, 1234]),
        (["−5.5", "(5.5)", "5.5-", "１２"], [-5.5, -5.5, -5.5, 12]),
        (["1.234.000", "2.345"], [1_234_000, 2345]),
        (["1.234", "2.345"], [1.234, 2.345]),
    ],
)
def test_spellings_of_numbers(tmp_path, cells, values):
    assert powers(tmp_path, cells).values.tolist() == values


def test_an_ambiguous_comma_is_asked_about(tmp_path):
    cells = ["1,234", "987", "2,345"]
    with pytest.raises(InputError, match=r"1,234.*--decimal"):
        powers(tmp_path, cells)
    assert powers(tmp_path, cells, decimal="point").values[0] == 1234
    assert powers(tmp_path, cells, decimal="comma").values[0] == 1.234
    assert powers(tmp_path, cells, wind="5.25").values[0] == 1234


def test_numbers_as_text_in_a_dataframe_share_one_decimal_mark():
    frame = record(2).assign(power=["1.250", "980"], wind_speed=["9,5", "8,25"])
    assert read_export(frame).turbine().columns["power"].values.tolist() == [1250, 980]


def test_words_are_counted_and_missing_marks_are_not(tmp_path):
    column = powers(tmp_path, ["1.5", "Bad", "#N/A", "about 3", "inf", "1.2.3", "2"])
    assert (column.count, column.removed) == (2, {"not_numbers": 3})


def test_a_sensor_that_is_out_at_the_start_keeps_its_role(tmp_path):
    frame = record(500)
    words = frame.assign(pitch=frame.pitch.astype(str).mask(frame.index < 400, "Comm Fail"))
    frame.loc[:399, "pitch"] = np.nan
    assert_same(read(tmp_path, words).turbine(), frame)


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("code", [-99.99, -999, -9999, 9999, 65535, 3.4028235e38])
def test_error_codes_are_missing(role, code):
    frame = record()
    frame.loc[20:90, role] = code
    turbine = read_export(frame).turbine()
    assert turbine.columns[role].removed == {"sentinels": 71}
    assert_same(turbine, frame.replace(code, np.nan))


def test_codes_that_are_plausible_stay():
    frame = record(2000)
    frame["power"] *= 4  # a 12 MW turbine
    frame["reactive"] = np.random.default_rng(0).uniform(-1500, 1500, len(frame))
    frame["availability"], frame["status"] = 99.9, 1
    frame.loc[5, ["power", "reactive", "status"]] = 9999, -999, 999
    frame.loc[6, ["power", "reactive"]] = 999, -99.99
    turbine = read_export(frame, extra="all").turbine()
    assert_same(turbine, frame, ["power", "reactive", "availability", "status"])


def test_spikes_are_flagged_and_move_nothing(tmp_path):
    frame = record(2000)
    spiked = frame.copy()
    spiked.loc[700, "power"], spiked.loc[900, "wind_speed"] = 20_000, 99
    turbine = read_export(spiked).turbine()
    assert (
        turbine.columns["power"].removed == turbine.columns["wind_speed"].removed == {"spikes": 1}
    )
    assert np.nanmax(turbine.columns["power"].values) == frame.power.max()
    assert rated_power_kw(spiked.power.to_numpy()) == pytest.approx(3008, abs=1)
    assert_same(read(tmp_path, spiked, keep_implausible=True).turbine(), spiked)


def test_stops_curtailment_and_fast_changes_are_kept():
    frame = record(3000, step="1s")
    frame.loc[500:900, ["power", "rotor_speed", "pitch"]] = -35, 0, 90
    frame.loc[1200:1500, "power"] = 999
    frame.loc[2000:2010:2, "power"] = 0
    assert_same(read_export(frame).turbine(), frame)
    calm = record(3000).assign(power=-3.0, rotor_speed=0.4)
    calm.loc[100:102, ["power", "rotor_speed"]] = 2900, 14
    assert_same(read_export(calm).turbine(), calm)


def test_only_the_header_or_the_user_changes_a_unit(tmp_path):
    frame = record()
    in_mw = frame.assign(power=frame.power / 1000)
    assert_same(read(tmp_path, in_mw.rename(columns={"power": "Power (MW)"})).turbine(), frame)
    assert_same(read(tmp_path, in_mw, units=["power=mw"]).turbine(), frame)
    for unstated in (in_mw, frame.assign(power=frame.power * 1000)):
        turbine = read(tmp_path, unstated).turbine()
        assert_same(turbine, unstated)
        assert "--unit power=UNIT" in turbine.notes[0]


def test_each_file_has_its_own_unit(tmp_path):
    frame = record()
    frame[:90].to_csv(tmp_path / "a.csv", index=False)
    later = frame[90:].assign(power=frame.power / 1000).rename(columns={"power": "P [MW]"})
    later.to_csv(tmp_path / "b.csv", index=False)
    assert_same(read_export(tmp_path).turbine(), frame)


def test_the_long_form_takes_units_from_its_unit_column():
    frame = record()
    long = frame.assign(power=frame.power / 1000).melt("time", var_name="signal")
    long["unit"] = np.where(long.signal == "power", "MW", "")
    assert_same(read_export(long).turbine(), frame)


def test_a_dataframe_is_not_changed():
    frame = record()
    frame.loc[3, "power"] = -9999
    before = frame.copy(deep=True)
    read_export(frame).turbine().to_record(Settings())["torque"]
    pd.testing.assert_frame_equal(frame, before)


def test_the_simulated_column_labels_the_data_and_is_no_channel():
    turbine = read_export(record().assign(simulated=1), extra="all").turbine()
    assert turbine.simulated
    assert "simulated" not in turbine.channels
    assert not read_export(record().assign(simulated=0)).turbine().simulated


def test_directions_and_the_winds_deviation_have_roles_and_keep_their_names():
    frame = record().assign(Wa_avg=200.0, YawAngleMean=190.0, wind_speed_sd=0.8, Ws2_std=0.5)
    export = read_export(frame, extra="all")
    roles = ("wind_direction", "nacelle_direction", "wind_speed_std")
    names = [export.layout.columns[role] for role in roles]
    assert names == ["Wa_avg", "YawAngleMean", "wind_speed_sd"]
    assert tuple(map(export.turbine().key_of, names)) == roles
    assert export.turbine().channels["wind_direction"].is_angle
    asked = read_export(frame, extra=["Wa_avg"]).turbine()
    assert asked.key_of("Wa_avg") == "Wa_avg"
    assert "wind_direction" in asked.channels


@pytest.mark.parametrize("rows", [1, 20, 170])
@pytest.mark.parametrize("code", [6553.5, 655.35, -327.68, 3276.7, 21474836.47, 99999.9, -99.999])
def test_error_codes_at_any_scale_and_share(code, rows):
    frame = record()
    frame.loc[: rows - 1, ROLES] = code
    if rows == 1 and 0 < code < 4000:
        frame.loc[0, "power"] = np.nan  # once, and among like values, it may be real
    assert_same(read_export(frame).turbine(), frame.replace(code, np.nan))


def test_setpoints_of_nines_are_no_codes():
    frame = record(2000)
    frame = frame.assign(
        power=frame.power.clip(0, 999.9), rotor_speed=frame.rotor_speed.clip(0, 9.999)
    )
    assert_same(read_export(frame).turbine(), frame)


def test_units_inside_cells(tmp_path):
    cells = ["950 kW", "1,25 MW", "-", "12,5kW", "7 m/s"]
    column = powers(tmp_path, cells, wind="18 km/h")
    np.testing.assert_array_equal(column.values, [950, 1250, np.nan, 12.5, np.nan])
    assert column.removed == {"not_numbers": 1}
    frame = record()
    written = frame.assign(power=(frame.power / 1000).map("{:.4f} MW".format), oil="45.5 °C")
    assert_same(
        read(tmp_path, written, extra="all").turbine(), frame.assign(oil=45.5), ["power", "oil"]
    )
    assert_same(read(tmp_path, written.melt("time", var_name="tag")).turbine(), frame)
