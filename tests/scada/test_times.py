import numpy as np
import pandas as pd
import pytest

from tests.scada.exports import assert_same, read, record
from windash.base import InputError
from windash.scada import ReadOptions, read_export
from windash.settings import Settings


def spelled(frame, pattern):
    return frame.assign(time=frame.time.dt.strftime(pattern))


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2024-03-14T05:06:07.25", "2024-03-14T05:06:07.250"),
        ("2024-03-14 05:06:07,1239999", "2024-03-14T05:06:07.124"),
        ("2024-03-14 05:06:07 -0330", "2024-03-14T08:36:07"),
        ("2024-03-14 05:06 CET", "2024-03-14T04:06"),
        ("2024/3/14 5:06", "2024-03-14T05:06"),
        ("3/14/2024 12:06 AM", "2024-03-14T00:06"),
        ("3/14/2024  12:06:00 p.m.", "2024-03-14T12:06"),
        ("13.03.2024 24:00", "2024-03-14T00:00"),
        ("Thu, 14 Mar 2024 05:06:07 GMT", "2024-03-14T05:06:07"),
        ("14. März 2024 05:06", "2024-03-14T05:06"),
        ("14 févr. 2024 05:06", "2024-02-14T05:06"),
        ("14-DIC-24 05:06", "2024-12-14T05:06"),
        ("14MAR2024:05:06:07", "2024-03-14T05:06:07"),
        ("2024年3月14日 下午5:06:07", "2024-03-14T17:06:07"),
        ("20240314T050607Z", "2024-03-14T05:06:07"),
        ("20240314050607", "2024-03-14T05:06:07"),
        ("1710392767.5", "2024-03-14T05:06:07.500"),
        ("45365,25", "2024-03-14T06:00"),
    ],
)
def test_spellings(tmp_path, text, moment):
    assert read(tmp_path, f"time;power\n{text};5\n").turbine().start == np.datetime64(moment)


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%y-%m-%d %H:%M"])
def test_day_and_month_that_could_swap_go_by_even_spacing(tmp_path, pattern):
    frame = record(400, start="2024-03-04")
    assert_same(read(tmp_path, spelled(frame, pattern)).turbine(), frame)


def test_one_ambiguous_day_is_asked_about(tmp_path):
    frame = record(100, start="2024-03-04")
    text = spelled(frame, "%m/%d/%Y %H:%M")
    with pytest.raises(InputError, match=r"03/04/2024.*--date-format"):
        read(tmp_path, text)
    for answer in ("month-first", "%m/%d/%Y %H:%M"):
        assert_same(read(tmp_path, text, date_format=answer).turbine(), frame)


def test_daily_files_settle_the_order_together(tmp_path):
    frame = record(3 * 144, start="2024-03-04")
    for day, part in frame.groupby(frame.time.dt.day):
        spelled(part, "%d/%m/%Y %H:%M").to_csv(tmp_path / f"{day}.csv", index=False)
    assert_same(read_export(tmp_path).turbine(), frame)


def test_dates_that_mix_both_orders_are_refused(tmp_path):
    first = spelled(record(start="2024-03-14"), "%d/%m/%Y %H:%M")
    second = spelled(record(start="2024-03-16"), "%m/%d/%Y %H:%M")
    with pytest.raises(InputError, match="neither day first nor month first"):
        read(tmp_path, pd.concat([first, second]))


def test_a_count_of_seconds_is_no_date_until_the_user_says(tmp_path):
    frame = record().assign(time=40_000 + 10 * np.arange(180))
    with pytest.raises(InputError, match="--date-format seconds"):
        read(tmp_path, frame)
    assert read(tmp_path, frame, date_format="seconds").layout.step_s == 10


def local(frame):
    clock = frame.time.dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin").dt.tz_localize(None)
    return frame.assign(time=clock)


ORDERS = {
    "as logged": lambda frame: frame,
    "newest first": lambda frame: frame[::-1],
    "sorted": lambda frame: frame.sort_values("time", kind="stable"),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("step", ["10min", "1h", "10s"])
def test_the_repeated_autumn_hour(tmp_path, order, step):
    rows = int(pd.Timedelta("12h") / pd.Timedelta(step))
    frame = record(rows, start="2023-10-28 20:00", step=step)
    logged = ORDERS[order](local(frame))
    assert_same(read(tmp_path, logged, timezone="Europe/Berlin").turbine(), frame)
    naive = read(tmp_path, logged).turbine()
    assert_same(naive, local(frame).drop_duplicates("time"))
    assert list(naive.left_out.values()) == [rows // 12]
    assert any("--timezone" in note for note in naive.notes)


def test_spring_and_fixed_offsets(tmp_path):
    frame = record(start="2023-03-25 20:00")
    assert_same(read(tmp_path, local(frame), timezone="Europe/Berlin").turbine(), frame)
    shifted = frame.assign(time=frame.time + pd.Timedelta("5h30min"))
    assert_same(read(tmp_path, shifted, timezone="+05:30").turbine(), frame)
    skipped = read(tmp_path, frame, timezone="Europe/Berlin").turbine().left_out
    assert list(skipped.values()) == [6]


def test_a_zone_does_not_move_times_that_have_an_offset(tmp_path):
    frame = record()
    text = spelled(frame, "%Y-%m-%dT%H:%M:%SZ")
    assert_same(read(tmp_path, text, timezone="Asia/Shanghai").turbine(), frame)
    aware = frame.set_index(frame.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"))
    export = read_export(aware.drop(columns="time"), ReadOptions(timezone="Asia/Shanghai"))
    assert_same(export.turbine(), frame)


@pytest.mark.parametrize("stray", ["1970-01-01", "2099-12-31", "2023-01-01"])
def test_a_stray_stamp_does_not_size_the_grid(tmp_path, stray):
    frame = record(step="10s")
    odd = frame[:1].assign(time=pd.Timestamp(stray))
    turbine = read(tmp_path, pd.concat([frame[:9], odd, frame[9:]])).turbine()
    assert turbine.to_record(Settings()).length == len(frame)
    assert turbine.notes == ("Left out 1 row with a stray time far from all the others.",)


def test_two_campaigns_a_year_apart_are_both_kept(tmp_path):
    frame = pd.concat([record(20), record(400, start="2025-06-01")])
    assert_same(read(tmp_path, frame).turbine(), frame)


@pytest.mark.parametrize(("step", "jitter_ms"), [("10s", 900), ("1s", 200), ("10min", 4000)])
def test_jitter_does_not_move_rows_into_other_bins(tmp_path, step, jitter_ms):
    frame = record(step=step)
    shake = np.random.default_rng(0).integers(-jitter_ms, jitter_ms, len(frame))
    shaken = frame.assign(time=frame.time + shake.astype("m8[ms]"))
    assert_same(read(tmp_path, shaken).turbine(), frame)


def test_the_step_shows_through_many_missing_rows(tmp_path):
    assert read(tmp_path, record(900).sample(frac=0.3, random_state=0)).layout.step_s == 600


def test_a_step_that_changes_is_reported(tmp_path):
    fast = record(600, start="2024-03-06", step="1min")
    frame = pd.concat([record(start="2024-03-04 18:00"), fast])
    turbine = read(tmp_path, frame).turbine()
    assert_same(turbine, frame)
    assert turbine.step_s == 60
    assert any("The step changes" in note and "10 min" in note for note in turbine.notes)


def test_duplicates(tmp_path):
    frame = record()
    other = frame[7:8].assign(power=frame.power[7] + 10)
    text = pd.concat([frame, frame[:50], other[:0], other.assign(time=frame.time[70])])
    mean = read(tmp_path, text).turbine()
    assert list(mean.left_out.values()) == [51]
    assert mean.columns["power"].values[70] == (frame.power[70] + frame.power[7] + 10) / 2
    assert_same(read(tmp_path, text, duplicates="first").turbine(), frame)


def test_turbines_under_an_unknown_column_are_not_averaged(tmp_path):
    both = pd.concat([record(seed=n).assign(box=f"B{n}") for n in (1, 2)])
    with pytest.raises(InputError, match="--column turbine=NAME"):
        read(tmp_path, both)
    assert read(tmp_path, both, columns={"turbine": "box"}).turbines == ("B1", "B2")


def test_files_that_disagree_are_turbines(tmp_path):
    for number in (2, 10):
        record(seed=number).to_csv(tmp_path / f"WT{number}.csv", index=False)
    export = read_export(tmp_path)
    assert export.turbines == ("WT2", "WT10")
    assert_same(export.turbine("wt10"), record(seed=10))
    with pytest.raises(InputError, match="--turbine: WT2, WT10"):
        export.turbine()


@pytest.mark.parametrize(
    ("step", "columns"),
    [
        ("10min", {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"}),
        ("10min", {"Jahr": "%y", "Monat": "%m", "Tag": "%d", "Uhrzeit": "%H:%M"}),
        ("10min", {"YY": "%Y", "MM": "%m", "DD": "%d", "hh": "%H", "mm": "%M"}),
        ("10min", {"Year": "%Y", "DOY": "%j", "HHMM": "%-H%M"}),
        ("10min", {"Date": "%Y%m%d", "Time": "%H%M"}),
        ("10min", {"Fecha": "%d/%m/%Y", "Hora": "%H", "Minuto": "%M"}),
        ("10min", {"年": "%Y", "月": "%m", "日": "%d", "時": "%H", "分": "%M"}),
        ("1h", {"Date": "%Y-%m-%d", "Hour": "%H"}),
        ("1D", {"Year": "%Y", "Month": "%m", "Day": "%d"}),
        ("10s", {"Date": "%Y-%m-%d", "Time": "%H%M%S"}),
        ("10s", {"Date": "%Y-%m-%d", "Time": "%H:%M", "Sec": "%S"}),
        ("10s", {"Timestamp": "%Y-%m-%d %H:%M", "Second": "%S"}),
        ("10s", {"Timestamp": "%Y-%m-%d %H:%M:%S", "Hour": "%H", "Minute": "%M", "Second": "%S"}),
        ("10s", {"Time": "%d:%m:%Y %H:%M:%S"}),
        ("10s", {"일시": "%Y년 %m월 %d일 %H시 %M분 %S초"}),
    ],
)
def test_times_split_over_columns(tmp_path, step, columns):
    frame = record(start="2024-03-14", step=step)
    parts = {name: frame.time.map(lambda t, p=p: format(t, p)) for name, p in columns.items()}
    assert_same(read(tmp_path, frame.drop(columns="time").assign(**parts)).turbine(), frame)


@pytest.mark.parametrize("options", [{}, {"duplicates": "mean"}])
def test_a_file_never_collapses_to_one_row(tmp_path, options):
    with pytest.raises(InputError, match=r"more than once|the same time"):
        read(tmp_path, spelled(record(60), "%Y-%m-%d"), **options)


def test_nor_does_it_collapse_to_its_two_dates(tmp_path):
    with pytest.raises(InputError, match="more than once"):
        read(tmp_path, spelled(record(), "%Y-%m-%d"))


@pytest.mark.parametrize("step", ["10min", "10s"])
@pytest.mark.parametrize("share", [0.02, 0.1, 0.25])
def test_the_step_of_a_sparse_record(step, share):
    frame = record(4000, step=step).sample(frac=share, random_state=0).sort_index()
    turbine = read_export(frame).turbine()
    assert (turbine.step_s, turbine.notes) == (pd.Timedelta(step).total_seconds(), ())
    assert_same(turbine, frame)


def test_of_two_time_columns_the_full_one_is_taken():
    frame = record()
    both = frame.assign(Timestamp=frame.time.where(frame.index > 99)).rename(columns={"time": "x"})
    assert_same(read_export(both).turbine(), frame)


@pytest.mark.parametrize(
    ("above", "name", "start", "evidence"),
    [
        ("", "TimeStamp_EndFormat", "12:00", ["name"]),
        ("# Time stamps mark the end of each interval\n", "time", "12:00", ["above"]),
        ("", "time", "00:10", ["days"]),
        ("# Period end: 2024-03-05\n", "Calendar time", "00:00", []),
    ],
)
def test_stamps_at_the_end_of_their_period_are_said(tmp_path, above, name, start, evidence):
    frame = record(144, start=f"2024-03-04 {start}")
    export = read(tmp_path, above + frame.rename(columns={"time": name}).to_csv(index=False))
    assert [n.facts["evidence"] for n in export.notes if n.kind == "clock.end_stamps"] == evidence
    assert_same(export.turbine(), frame)
