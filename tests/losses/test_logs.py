"""Each form of event log gives the same entries, or a message that names the cause."""

import gzip
import zipfile

import pandas as pd
import pytest

import windash
from windash.base import InputError, is_note
from windash.scada import ReadOptions, read_export
from windash.scada.logs import EventLog, Level
from windash.scada.logs.turbines import match_names

STOPS = [
    ("T01", "2024-03-02 10:05:00", "2024-03-02 12:00:00", "Pitch fault"),
    ("T02", "2024-03-04 23:30:00", "2024-03-05 01:10:00", "Störung Umrichter"),
]
FORMS = {
    "start and end": """turbine,start,end,description
T01,2024-03-02 10:05,2024-03-02 12:00,Pitch fault
T02,2024-03-04 23:30,2024-03-05 01:10,Störung Umrichter
""",
    "coming and going, newest first": """time;turbine;code;text;state
05.03.2024 01:10:00;WEA 2;17;Störung Umrichter;cleared
04.03.2024 23:30:00;WEA 2;17;Störung Umrichter;set
02.03.2024 12:00:00;WEA 1;5;;cleared
02.03.2024 11:00:00;WEA 1;5;Pitch fault;ack
02.03.2024 10:05:00;WEA 1;5;Pitch fault;set
""",
    "changes of status": """time,turbine,status
2024-03-01 00:00,1,Running
2024-03-02 10:05,1,Pitch fault
2024-03-02 10:15,1,Pitch fault
2024-03-02 12:00,1,Running
2024-03-04 23:30,2,Störung Umrichter
2024-03-05 01:10,2,OK
""",
    "grouped report": """Downtime report;;;;;;
Turbine;all;Time;March;;;

Device;Date start;Date stop;Duration;Error code;Description;Cause
Nordpark WTG01;;;;;;
;3/2/2024 10:05 AM;3/2/2024 12:00 PM;1:55:00;5;Pitch fault;Turbine
Subtotal;;;1:55:00;;;
Nordpark WTG02;;;1:40:00;;;
;3/4/2024 11:30 PM;3/5/2024 1:10 AM;1:40:00;17;Störung Umrichter;Grid
;;;1:40:00;;;
Total;;;3:35:00;;;
""",
    "groups named in another column": """Device;Date start;Date stop;Description
;;;WEA 1
;02.03.2024 10:05;02.03.2024 12:00;Pitch fault
;;;WEA 2
;04.03.2024 23:30;05.03.2024 01:10;Störung Umrichter
""",
    "one date and two clocks": """Anlage\tDatum\tVon\tBis\tMeldung
T01\t02.03.2024\t10:05\t12:00\tPitch fault
T02\t04.03.2024\t23:30\t01:10\tStörung Umrichter
""",
    "a duration": """Unit|Start date|Start time|Duration (min)|Alarm|Alarm text
T01|2024-03-02|10:05:00|115|5|Pitch fault
T02|2024-03-04|23:30:00|100|17|Störung Umrichter
""",
}
GREENBYTE = """# This file was exported by Greenbyte at 2024-04-01 10:33:05.
#
# Turbine: Nordpark T{}
# Time zone: UTC
#
Timestamp start,Timestamp end,Duration,Status,Code,Message,Comment,IEC category
2024-03-02 10:00:00,2024-03-02 11:00:00,01:00:00,Warning,7,Oil low,,
2024-03-02 10:05:00,2024-03-02 12:00:00,01:55:00,Stop,5,"Pitch fault, blade ""A\""",,Forced outage
2024-03-02 12:00:00,-,-,Informational,0,System OK,,Full Performance
"""


def export_of(*turbines, days=10, start="2024-03-01"):
    times = pd.date_range(start, periods=days * 24, freq="h")
    one = pd.DataFrame({"time": times, "power": 500.0, "wind_speed": 7.0})
    return read_export(pd.concat([one.assign(turbine=n) for n in turbines]) if turbines else one)


@pytest.fixture(scope="module")
def farm():
    return export_of("T01", "T02")


@pytest.fixture
def read(farm, tmp_path):
    def read(content, name="log.csv", export=farm, **options):
        (path := tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return EventLog.beside(export, path, ReadOptions(**options)).read()

    return read


def alarms(log):
    found = log.entries[log.entries["level"] == Level.ALARM]
    return [(e.turbine, str(e.start), str(e.end), e.message) for e in found.itertuples()]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_every_form_gives_the_same_entries(read, form, encoding):
    log = read(FORMS[form].encode(encoding))
    assert alarms(log) == STOPS
    assert not any(is_note(note, "logs.undated", "logs.strangers") for note in log.notes)


def test_every_container_gives_the_same_entries(read, farm, tmp_path):
    table = pd.DataFrame(STOPS, columns=["turbine", "start", "end", "description"])
    table = table.astype({"start": "M8[ms]", "end": "M8[ms]"})
    table.to_excel(tmp_path / "book.xlsx", index=False)
    assert alarms(read(table.to_parquet())) == STOPS
    assert alarms(read(gzip.compress(table.to_csv(index=False).encode()))) == STOPS
    for source in (table, tmp_path / "book.xlsx"):
        assert alarms(EventLog.beside(farm, source, ReadOptions()).read()) == STOPS


def test_greenbyte_names_the_turbine_above_and_marks_warnings(farm, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.csv", GREENBYTE.format(1))
        archive.writestr("b.csv", GREENBYTE.format(2))
        archive.writestr("data.csv", "time,power\n2024-03-02 10:00,5\n")
    log = EventLog.beside(farm, tmp_path / "all.zip", ReadOptions()).read()
    second = log.entries[log.entries["turbine"] == "T02"]
    assert list(second["level"]) == [Level.WARNING, Level.ALARM, Level.NORMAL]
    assert list(second["end"].isna()) == [False, False, True]
    assert second.iloc[1][["message", "category"]].tolist() == [
        'Pitch fault, blade "A"',
        "Forced outage",
    ]
    assert any(is_note(note, "logs.skipped") for note in log.notes)


def test_the_time_zone_of_the_data_holds_for_the_log(read):
    assert alarms(read(FORMS["start and end"], timezone="Europe/Berlin"))[0][1:3] == (
        "2024-03-02 09:05:00",
        "2024-03-02 11:00:00",
    )


def test_a_log_that_is_given_later_is_read_like_the_loaded_data(tmp_path):
    times = pd.date_range("2024-01-01", periods=360 * 24, freq="h").strftime("%d/%m/%Y %H:%M")
    data = pd.DataFrame({"time": times, "power": 500.0, "wind_speed": 7.0})
    data.to_csv(tmp_path / "T01.csv", index=False)
    (tmp_path / "log.csv").write_text("start,end,text\n02/03/2024 10:05,02/03/2024 12:00,Fault\n")
    turbine = windash.load(tmp_path / "T01.csv", timezone="Asia/Tokyo")
    log = windash.load(turbine, log=tmp_path / "log.csv").log.read()
    assert alarms(log)[0][1:3] == ("2024-03-02 01:05:00", "2024-03-02 03:00:00")


def test_a_status_of_zeros_and_ones_is_no_coming_and_going(read):
    rows = ["2024-03-02 10:05,1,Pitch fault", "2024-03-02 12:00,0,Running"]
    log = read("\n".join(["time,status,text", *rows]), "Status_T01.csv")
    assert alarms(log) == STOPS[:1]


def test_names_match_by_their_words_and_numbers_and_never_by_chance():
    ours = ["T01", "T02", "T10", "Kelmarsh 3", "R80711"]
    fitting = {"WTG 1": "T01", "t-10": "T10", "3": "Kelmarsh 3", "LHB R80711": "R80711"}
    others = ["B1", "T100", "Penmanshiel 3", "North T2", "South T2", "-"]
    assert match_names([*fitting, *others], ours) == fitting


def test_a_lone_turbine_that_only_its_file_names_takes_a_lone_name(read):
    text = "\n".join(FORMS["start and end"].splitlines()[:2])
    log = read(text, export=export_of())
    assert len(log.entries) == 1 and is_note(log.notes[0], "logs.renamed")
    with pytest.raises(InputError, match="It names T01, and the data hold R80711"):
        read(text, export=export_of("R80711"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (b"%PDF-1.4", "PDF"),
        (bytes(range(256)) * 4, "not a table"),
        ("turbine,start,end,description\n", "no entries"),
        ("turbine,when,what\nT01,2024-03-02 10:05,x\n", "time of an entry.*turbine, when, what"),
        ("time,power\n2024-03-02 10:05,4\n", "what happened"),
        ("turbine,start,text\nT01,morning,x\nT01,noon,5\n", "“start” cannot be read.*morning"),
        ("time,status\n2024-03-02 10:05,Fault\n", "which turbine"),
        ("turbine,time,status\nB7,2024-03-02 10:05,Fault\n", "no turbine.*B7.*T01, T02"),
        ("turbine,time,status\nT01,2021-03-02 10:05,Fault\n", "2 Mar 2021.*1 Mar 2024"),
    ],
)
def test_a_log_that_cannot_be_used_names_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_day_and_month_are_never_guessed(read):
    year = export_of("T01", days=360, start="2024-01-01")
    text = "time,status\n02/03/2024 10:05,Fault\n"
    with pytest.raises(InputError, match="could swap"):
        read(text, export=year)
    assert alarms(read(text, export=year, date_format="month-first"))[0][1][:10] == "2024-02-03"
