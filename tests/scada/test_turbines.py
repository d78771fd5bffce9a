"""No turbine is lost, and none becomes two."""

import pandas as pd
import pytest

from tests.scada.exports import assert_same, read, record
from windash.base import InputError, is_note
from windash.scada import ReadOptions, read_export
from windash.scada.columns.turbines import split_turbines


def each(labels, *signals):
    return "|".join(signal.format(label) for label in labels.split("|") for signal in signals)


@pytest.mark.parametrize(
    ("names", "turbines"),
    [
        (each("1|2", "P{}", "WS{}"), "1|2"),
        (each("1|2", "Farm1_Power_{}", "Farm1_Wind_{}"), "1|2"),
        (each("1|2", "{}#风机有功功率", "{}#风机风速"), "1#风机|2#风机"),
        (each("Anna|Bert", "{}Power", "{}WindSpeed"), "Anna|Bert"),
        (each("A.T1|A.T2|B.T1", "{}.Power", "{}.Wind"), "A.T1|A.T2|B.T1"),
        (each("T1|T2", "Grid_{}_Power", "Gen_{}_Power", "Amb_{}_Wind"), "T1|T2"),
        (each("T1|T2", "Power_{}_x", "Power_{}_y", "Wind_{}_x", "Wind_{}_y"), "T1|T2"),
        (each("Anna|Bert|Total", "{} Power", "{} Wind speed") + "|Carl Power", "Anna|Bert|Carl"),
        (each("Old Mill|Park Lane|Wind Farm", "{}: Power", "{}: Wind speed"), "Old Mill|Park Lane"),
        (each("A1|A2|B1", "{}_Power") + "|Wind speed", "A1|A2|B1"),
        (each("1|2|3", "Power_{}") + "|Wind speed", ""),
        (each("0c1d-9e8f|b7e0-4d11", "{} power", "{} wind"), "0c1d-9e8f|b7e0-4d11"),
        (each("01|02", "pow_{}"), "01|02"),
        ("T01_Power|T02_Power|T1_Wind|t2_Wind", "T01|T02"),
        ("T01_Grd_Prod_Pwr|T01_Amb_WindSpeed|T05_ActPower|T05_AcWindSp", "T01|T05"),
        (each("1s|30s|10min", "Power_{}", "Wind_{}"), ""),
        (each("mean|max|min|endvalue|foo|bar", "ActPower_{}", "WindSpeed_{}"), ""),
        (each("1|2", "Power L{}", "Wind speed {}"), ""),
        (each("1|2", "Power {}", "Wind speed {}") + "|Rotor speed|Pitch", ""),
        (each("1|2", "Converter {} power", "Anemometer {} wind speed"), ""),
        (each("1|2|3", "Pitch {}", "Pitch motor power {}") + "|Power|Wind", ""),
        ("T01_Power|T01_Wind|Farm_Power|Farm_Wind", ""),
    ],
)
def test_labels_come_from_the_structure_of_the_names(names, turbines):
    assert "|".join(split_turbines(tuple(names.split("|")))) == turbines


def test_a_blades_number_is_not_a_turbines():
    names = each("1|2|3", "power_{}", "wind_{}", "pitch_1_{}", "pitch_2_{}")
    assert split_turbines(tuple(names.split("|")))["3"]["pitch_2"] == "pitch_2_3"
    assert split_turbines(tuple(names.split("|")))["1"]["pitch_2"] == "pitch_2_1"


def test_a_turbine_without_power_does_not_get_the_farms():
    one, two = (record(seed=n).set_index("time") for n in (1, 2))
    wide = pd.concat(
        [one.add_prefix("T1_"), two.add_prefix("T2_").drop(columns="T2_power")], axis=1
    )
    export = read_export(wide.assign(**{"Total power": one.power + two.power}))
    assert "power" not in export.turbine("T2").channels
    assert any(is_note(note, "columns.turbines_without") for note in export.notes)


def test_spellings_of_a_turbine_in_several_files_are_one_turbine(tmp_path):
    frame = record()
    frame[:90].assign(turbine="WTG 01").to_csv(tmp_path / "a.csv", index=False)
    frame[90:].assign(turbine="wtg1").to_csv(tmp_path / "b.csv", index=False)
    assert_same(read_export(tmp_path).turbine(), frame)


def test_files_of_two_turbines_that_follow_one_another_stay_apart(tmp_path):
    record(seed=1).to_csv(tmp_path / "WTG01.csv", index=False)
    record(seed=2, start="2024-04-01").to_csv(tmp_path / "WTG02.csv", index=False)
    assert read_export(tmp_path).turbines == ("WTG01", "WTG02")
    assert len(read_export(tmp_path, ReadOptions(several_files="join")).turbines) == 1


def test_one_turbine_with_and_without_its_name_is_refused(tmp_path):
    record()[:90].assign(turbine="A").to_csv(tmp_path / "a.csv", index=False)
    record()[90:].to_csv(tmp_path / "b.csv", index=False)
    with pytest.raises(InputError, match="Some files name their turbines"):
        read_export(tmp_path)


def test_a_meter_with_a_number_of_its_own_is_no_turbine(tmp_path):
    both = pd.concat(record(seed=n).assign(StationId=n) for n in (1, 2))
    both.to_csv(tmp_path / "a.csv", index=False)
    meter = record()[["time"]].assign(StationId=91, ActivePower=record().power)
    meter.to_csv(tmp_path / "b.csv", index=False)
    export = read_export(tmp_path)
    assert export.turbines == ("1", "2")
    assert any(is_note(note, "columns.no_turbines") and "91" in note for note in export.notes)


def test_a_table_of_further_signals_joins_and_a_log_does_not(tmp_path):
    frame = record().assign(turbine="A")
    frame.to_csv(tmp_path / "a.csv", index=False)
    frame[["time", "turbine"]].assign(oil=50.5).to_csv(tmp_path / "b.csv", index=False)
    log = frame[["time", "turbine"]].assign(time=frame.time + pd.Timedelta("7s"), code=3)
    log.to_csv(tmp_path / "c.csv", index=False)
    turbine = read_export(tmp_path, extra="all").turbine()
    assert_same(turbine, frame.assign(oil=50.5), ["power", "oil"])
    assert read_export(tmp_path).layout.unused == ("oil",)


def test_two_tables_of_one_turbine_do_not_both_give_power(tmp_path):
    frame = record()
    frame[["time", "power"]].to_csv(tmp_path / "a.csv", index=False)
    other = frame.drop(columns="power").assign(**{"Converter power": frame.power * 0.3})
    other.drop(columns="wind_speed").to_csv(tmp_path / "b.csv", index=False)
    frame[["time", "wind_speed"]].to_csv(tmp_path / "c.csv", index=False)
    assert_same(read_export(tmp_path).turbine(), frame)


def test_a_sheet_for_each_signal(tmp_path):
    frames = {name: record(seed=n).set_index("time") for n, name in enumerate(("Ada", "Ben"))}
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for role in ("power", "wind_speed"):
            pd.DataFrame({n: f[role] for n, f in frames.items()}).to_excel(book, sheet_name=role)
    turbine = read_export(tmp_path / "a.xlsx").turbine("Ben")
    assert_same(turbine, frames["Ben"].reset_index(), ["power", "wind_speed"])


def test_a_file_named_for_power_gives_no_role_to_unknown_columns(tmp_path):
    frame = record().set_axis(["time", "a", "b", "c", "d"], axis=1)
    assert "power" not in read(tmp_path, frame, "wind_power.csv").layout.columns


@pytest.mark.parametrize(("column", "cell"), [("host", "{}"), ("tags", "turbine={}"), ("ID", "{}")])
def test_a_vague_column_names_the_turbines_only_where_rows_clash(column, cell):
    def labelled(frames):
        return pd.concat(
            f.assign(**{column: cell.format(t)}) for t, f in zip("AB", frames, strict=True)
        )

    assert_same(read_export(labelled([record(seed=1), record()])).turbine("B"), record())
    assert_same(read_export(labelled([record()[:90], record()[90:]])).turbine(), record())


def test_a_total_among_the_turbines_files_is_skipped(tmp_path):
    for number in (1, 2):
        record(seed=number).to_csv(tmp_path / f"T{number}.csv", index=False)
    record()[["time", "power"]].to_csv(tmp_path / "output.csv", index=False)
    assert read_export(tmp_path).turbines == ("T1", "T2")
