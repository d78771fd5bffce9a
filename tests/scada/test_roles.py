"""A name suggests a role, and the values must bear it out."""

import numpy as np
import pytest

from tests.scada.exports import assert_same, read, record
from windash.base import InputError, is_note
from windash.scada import ReadOptions, read_export

FRAME = record()
NOISE = np.random.default_rng(1).uniform(0, 50, len(FRAME))


def faults(export):
    notes = (note for note in export.notes if is_note(note, "columns.passed_over"))
    return {note.facts["column"]: note.facts["fault"] for note in notes}


@pytest.mark.parametrize("is_long", [False, True])
@pytest.mark.parametrize(
    ("role", "real", "decoy", "fault"),
    [
        ("power", "Grid power", FRAME.power.cumsum(), "counter"),
        ("power", "Grid power", NOISE, "not_following"),
        ("power", "Grid power", np.nan, "empty"),
        ("wind_speed", "Wind speed primary", NOISE / 4, "not_following"),
        ("pitch", "Pitch blade A", 5.0, "constant"),
    ],
)
def test_a_better_name_loses_to_the_right_values(role, real, decoy, fault, is_long):
    frame = FRAME.assign(**{real: FRAME[role], role: decoy})
    export = read_export(frame.melt("time", var_name="tag") if is_long else frame)
    assert_same(export.turbine(), FRAME)
    assert faults(export) == {role: fault}


def test_a_counter_is_no_power_unless_the_user_says():
    frame = FRAME.assign(power=FRAME.power.cumsum())
    assert "power" not in read_export(frame).layout.columns
    assert read_export(frame, ReadOptions(columns={"power": "power"})).layout.columns["power"]


def test_the_only_power_is_kept_with_a_warning_and_a_still_pitch_without():
    export = read_export(FRAME.assign(power=NOISE * 20, pitch=0.0))
    assert [note.kind for note in export.notes] == ["columns.not_following"]
    assert {"power", "pitch"} <= export.layout.columns.keys()


def test_a_turbine_that_mostly_stands_still_raises_no_doubt():
    frame = FRAME.assign(power=FRAME.power.where(FRAME.index > 140, -FRAME.wind_speed))
    assert read_export(frame).notes == ()


def test_the_air_is_not_as_warm_as_a_gearbox():
    frame = FRAME.assign(Temperature=50 + NOISE / 5, Pressure=150 + NOISE, Wdir=NOISE - 25)
    export = read_export(frame, extra="all")
    assert faults(export) == {"Temperature": "not_air", "Pressure": "not_air", "Wdir": "relative"}
    assert_same(export.turbine(), frame, ["Temperature", "Pressure"])


@pytest.mark.parametrize("role", ["power", "rotor_speed", "pitch"])
def test_a_reversed_sign_is_turned_and_can_be_kept(role):
    frame = FRAME.assign(pitch=FRAME.pitch.where(FRAME.index > 20, 90))
    written = frame.assign(**{role: -frame[role]})
    export = read_export(written)
    assert_same(export.turbine(), frame)
    assert [note.kind for note in export.notes] == ["columns.reversed"]
    assert_same(read_export(written, ReadOptions(keep_implausible=True)).turbine(), written)


def test_columns_without_names_are_proposed_and_not_adopted():
    frame = FRAME[["time", "rotor_speed", "pitch", "power", "wind_speed"]].assign(n=FRAME.index)
    export = read_export(frame.set_axis(["time", "c1", "c2", "c3", "c4", "c5"], axis=1))
    assert export.layout.proposed == {"power": "c3", "wind_speed": "c4"}
    assert export.layout.columns == {"time": "time"}
    assert read_export(FRAME[["time"]].assign(a=NOISE, b=NOISE[::-1] / 4)).layout.proposed == {}


def test_every_column_of_numbers_is_used_or_counted():
    frame = FRAME.assign(oil=NOISE, bearing=NOISE, state="Run")
    export = read_export(frame, extra=["oil"])
    assert export.summary()["unused"] == ["bearing"]
    assert [note.facts["count"] for note in export.notes] == [1]


def test_the_limit_on_status_texts_is_named():
    frame = record(1100).assign(status=[f"Stop {n}" for n in range(1100)])
    with pytest.raises(InputError, match="more than 1,000 different texts"):
        read_export(frame, extra=["status"]).turbine().key_of("status")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Tidspunkt|Aktiv effekt|Vindhastighed|Rotoromdrejninger|Pitchvinkel på vinge"),
        ("cp1252", "Data|Potência Méd.|Vel. do vento|Rotação do rotor|Ângulo de passo"),
        ("cp1252", "Data|Potenza media|Velocità del vento|Velocità rotore|Angolo pale"),
        ("cp1254", "Zaman|AKTİF GÜÇ|RÜZGAR HIZI|Rotor Hızı|Kanat Açısı"),
        ("cp932", "時刻|有効電力|平均風速|ロータ回転数|ピッチ角"),
        ("cp949", "일시|유효 전력|평균 풍속|로터 속도|피치 각도"),
        ("cp950", "時間|有功功率|風速|主軸轉速|Pitch"),
        ("gbk", "时间|有功功率|风速|风轮转速|桨距角"),
    ],
)
def test_languages_in_their_code_pages(tmp_path, encoding, names):
    text = FRAME.set_axis(names.split("|"), axis=1).to_csv(index=False)
    for way in (encoding, "utf-8"):
        export = read(tmp_path, text.encode(way))
        assert export.layout.header == tuple(names.split("|"))
        assert_same(export.turbine(), FRAME)
