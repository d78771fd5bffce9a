import gzip
import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from tests.scada.exports import assert_same, read, record
from windash.base import InputError
from windash.scada import ReadOptions, open_export, read_export, scan, spool
from windash.scada.formats import text
from windash.settings import Settings

FRAME = record()
LINES = FRAME.to_csv(index=False, float_format="%.2f").splitlines()


@pytest.mark.parametrize(("kept", "end"), [(8, ""), (22, ""), (22, "\r\n"), (-1, "")])
def test_a_last_line_cut_short_is_left_out(tmp_path, kept, end):
    turbine = read(tmp_path, "\n".join([*LINES[:-1], LINES[-1][:kept] + end])).turbine()
    assert_same(turbine, FRAME[:-1])
    assert turbine.left_out == {"cut short at the end of a file": 1}


def test_a_whole_last_line_needs_no_line_end(tmp_path):
    assert_same(read(tmp_path, "\n".join(LINES)).turbine(), FRAME)


def test_columns_between_spaces(tmp_path):
    lines = [line.replace(" ", "T").replace(",", "   ") for line in LINES]
    assert_same(read(tmp_path, "\n".join(lines)).turbine(), FRAME)


def test_a_repeated_header_may_reorder_the_columns(tmp_path):
    swapped = FRAME[90:][["time", "wind_speed", "power", "pitch", "rotor_speed"]]
    joined = FRAME[:90].to_csv(index=False) + swapped.to_csv(index=False)
    assert_same(read(tmp_path, joined).turbine(), FRAME)


def test_quotes_never_swallow_rows(tmp_path):
    frame = FRAME.assign(remark="ok")
    frame.loc[5, "remark"] = "two\nlines, and a comma"
    content = frame.to_csv(index=False).replace(",ok", ',"open', 1).replace(",ok", ',"again', 1)
    turbine = read(tmp_path, content, extra="all").turbine()
    assert_same(turbine, FRAME)
    assert "two lines, and a comma" in turbine.text_columns["remark"]


def test_a_stray_byte_or_odd_space_makes_no_second_turbine(tmp_path):
    content = FRAME.assign(turbine="WEA Süd").to_csv(index=False).encode()
    content = content.replace("ü".encode(), b"\xfc", 1).replace(b" S", "\xa0S".encode(), 2)
    assert_same(read(tmp_path, content).turbine("WEA Süd"), FRAME)


def test_a_row_with_a_field_too_many_is_left_out(tmp_path):
    lines = [*LINES[:10], LINES[10].replace(".", ",", 1), *LINES[11:]]
    turbine = read(tmp_path, "\n".join(lines)).turbine()
    assert_same(turbine, FRAME.drop(9))
    with pytest.raises(InputError, match="more fields"):
        read(tmp_path, "\n".join(line.replace(".", ",") for line in LINES))


def test_turbines_named_above_the_header(tmp_path):
    other = record(seed=1)
    wide = pd.concat([FRAME, other.drop(columns="time")], axis=1)
    export = read(tmp_path, ",T1,,,,T2,,,\n" + wide.to_csv(index=False))
    assert_same(export.turbine("T2"), other)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_chunks_and_spilling_change_nothing(tmp_path, monkeypatch, encoding):
    frame = record(3000).assign(status=np.repeat(["Läuft", "Störung"], 1500))
    frame.loc[:1000, ["power", "wind_speed", "rotor_speed", "pitch"]] = 0
    content = frame.to_csv(
        index=False, sep=";", decimal=",", float_format="%g", date_format="%d.%m.%Y %H:%M"
    )
    monkeypatch.setattr(text, "CHUNK_BYTES", 4001)
    monkeypatch.setattr(spool, "MEMORY_BYTES", 10_000)
    turbine = read(tmp_path, content.encode(encoding), extra="all").turbine()
    assert_same(turbine, frame)
    assert turbine.text_columns == {"status": ("Läuft", "Störung")}


def test_typed_workbooks_and_their_sheets(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["A report"]}).to_excel(book, sheet_name="Info", index=False)
        FRAME[:90].to_excel(book, sheet_name="First", index=False, startrow=2, startcol=1)
        later = FRAME[90:].assign(date=FRAME.time.dt.date, time=FRAME.time.dt.time)
        later.to_excel(book, sheet_name="Second", index=False)
    assert_same(read_export(path).turbine(), FRAME)
    assert_same(read_export(path, ReadOptions(sheet="Second")).turbine(), FRAME[90:])
    assert scan(path).layout.sheets == ("Info", "First", "Second")
    with pytest.raises(InputError, match="Info, First, Second"):
        read_export(path, ReadOptions(sheet="Third"))


def test_typed_parquet(tmp_path):
    FRAME.assign(tags=[[1]] * len(FRAME)).set_index("time").to_parquet(tmp_path / "a.parquet")
    assert_same(read_export(tmp_path / "a.parquet", extra="all").turbine(), FRAME)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"time,power\n", "no rows"),
        (b"power,wind\n1,2\n", "--column time=NAME.*power, wind"),
        (b"2024-01-01 00:00,1,2\n2024-01-01 00:10,1,2\n", "--header-row"),
        (b"time,power\nsoon,1\nlater,2\n", "'soon'.*--date-format"),
        (b"\xd0\xcf\x11\xe0 old", "workbook is damaged"),
        (bytes(range(256)) * 9, "not a table"),
        (gzip.compress(b"time,power\n" * 99)[:-12], "damaged"),
        (b"time," + b"a," * 2000 + b"b\n2024-01-01," + b"1," * 2000 + b"1\n", "2,000 columns"),
        (b"x" * 2**21, "1 MB"),
        ("\n".join([*LINES, "7" * (2**20 + 1), *LINES[1:]]).encode(), "1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_the_size_limit_holds_after_unpacking(tmp_path):
    content = ("\n".join(LINES) + "\n" * 6_000_000).encode()
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", content)
    for packed in (content, gzip.compress(content, 1), (tmp_path / "a.zip").read_bytes()):
        with pytest.raises(InputError, match=r"0.005 GB.*--max-size-gb"):
            read(tmp_path, packed, max_size_gb=0.005)
        assert read(tmp_path, packed, max_size_gb=0.007).rows == len(FRAME)


def test_a_far_cell_in_a_workbook_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ900000"] = "time", 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="900,000 rows"):
        read_export(tmp_path / "far.xlsx")


def test_the_grid_limit():
    days = pd.date_range("2024-01-01", "2028-01-01", freq="2D").repeat(5)
    years = record(len(days)).assign(time=days + np.resize(np.arange(5, dtype="m8[s]"), len(days)))
    with pytest.raises(InputError, match="100,000,000"):
        read_export(years).turbine().to_record(Settings.of(step="1s"))


def test_only_the_channels_in_use_are_read(tmp_path):
    frame = FRAME.assign(**{"Oil temp (°C)": 50.0, "Other": 1.0})
    turbine = read(tmp_path, frame, extra=["oil temp", "power"]).turbine()
    assert set(turbine.columns) == {*FRAME.columns[1:], "Oil temp (°C)"}
    assert turbine.channels[turbine.key_of("oil temp")].title == "Oil temp (°C)"
    with pytest.raises(InputError, match=r"no column 'Gear'.*Other"):
        turbine.key_of("Gear")


def test_a_role_can_be_named_or_switched_off(tmp_path):
    frame = FRAME.assign(x7=FRAME.power / 2)
    export = read(tmp_path, frame, extra="all", columns=["power=X7", "pitch=none"])
    assert export.layout.columns["power"] == "x7"
    assert "pitch" not in export.turbine().channels
    assert export.summary()["mean"]["power"] == pytest.approx(frame.x7.mean())
    with pytest.raises(InputError, match="no column 'x8' for power"):
        read(tmp_path, frame, columns={"power": "x8"})


def test_the_stored_form(tmp_path):
    frame = FRAME.assign(status="Run")
    fresh = read_export(frame, extra="all")
    read_export(frame, extra="all", into=tmp_path)
    stored = open_export(tmp_path)
    assert_same(stored.turbine(), FRAME)
    assert (stored.layout, stored.summary()) == (fresh.layout, fresh.summary())
    assert stored.turbine().fingerprint == fresh.turbine().fingerprint
    swapped = frame.assign(power=frame.power[::-1].to_numpy())
    assert read_export(swapped, extra="all").turbine().fingerprint != fresh.turbine().fingerprint
    assert sorted(path.name for path in tmp_path.iterdir()) == ["export.json", "readings.bin"]
    manifest = tmp_path / "export.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 3}))
    with pytest.raises(InputError, match="format 3"):
        open_export(tmp_path)


def test_a_preview_tells_what_it_can_of_a_file_that_fails(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("wann;Leistung [MW]\ngestern;1,5\nheute;2,5\n")
    preview = scan(path)
    assert "No time column" in preview.problem
    assert preview.lines[1] == "gestern;1,5"
    assert (preview.layout.separator, preview.layout.units) == (";", {"power": "MW"})
    path.write_text("LEISTUNG [MW],wann\n1.5,2024-01-01 10:00\n")
    assert scan(path).header_signature == preview.header_signature != ""
    assert scan(tmp_path / "absent.csv").problem.startswith("There is no file")


@pytest.mark.parametrize(
    "values",
    [
        {"columns": ["colour=x"]},
        {"units": {"power": "hp"}},
        {"timezone": "../Mars"},
        {"encoding": "zlib"},
        {"separator": "ab"},
        {"date_format": "american"},
    ],
)
def test_bad_options_are_refused(values):
    with pytest.raises(InputError, match=next(iter(values)).replace("_", " ")):
        ReadOptions.of(**values)


def test_options_survive_json():
    options = ReadOptions.of(columns=["pitch=none"], units="power=mw", separator="tab")
    assert ReadOptions.model_validate_json(options.model_dump_json()) == options
    assert (options.columns, options.units) == ({"pitch": None}, {"power": "MW"})


def test_blank_names_at_the_end_of_the_header(tmp_path):
    late = [
        line + (",,7" if number > 320 else ",,")
        for number, line in enumerate(record(400).to_csv(index=False).splitlines())
    ]
    assert_same(read(tmp_path, "\n".join(late)).turbine(), record(400))
    export = read(tmp_path, "\n".join([LINES[0] + ",,", *(line + ",1," for line in LINES[1:])]))
    assert export.layout.unused == ("column 6",)


def test_an_old_workbook_and_its_hidden_sheet():
    path = Path(__file__).parent / "stored" / "record-40.xls"  # the hidden sheet holds it doubled
    export = read_export(path)
    assert_same(export.turbine(), record(40))
    assert [note.kind for note in export.notes] == ["files.hidden_sheets"]
    hidden = read_export(path, ReadOptions(sheet="Old")).summary()["mean"]["power"]
    assert hidden == pytest.approx(2 * record(40).power.mean())


@pytest.mark.parametrize(
    ("old", "new"), [("workbook.", "workbook2."), ("sheet1.", "data."), ("/", "\\")]
)
def test_a_workbook_with_unusual_names_inside(tmp_path, old, new):
    FRAME.to_excel(tmp_path / "a.xlsx", index=False)
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx") as usual,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as odd,
    ):
        for name in usual.namelist():
            content = usual.read(name)
            content = (
                content
                if old == "/"
                else content.replace(old.encode() + b"xml", new.encode() + b"xml")
            )
            odd.writestr(name.replace(old, new), content)
    assert_same(read_export(tmp_path / "b.xlsx").turbine(), FRAME)
    with zipfile.ZipFile(tmp_path / "c.zip", "w") as archive:
        archive.write(tmp_path / "b.xlsx", "report.export")
        archive.writestr("readme.txt", "For the service team.")
    assert_same(read_export(tmp_path / "c.zip").turbine(), FRAME)


def test_string_views_with_a_missing_time(tmp_path):
    frame = FRAME.assign(time=FRAME.time.astype(str).where(FRAME.index != 3), turbine="A")
    table = pa.table({n: pa.array(frame[n]) for n in frame})
    views = [
        pa.field(f.name, pa.string_view()) if f.name in ("time", "turbine") else f
        for f in table.schema
    ]
    parquet.write_table(table.cast(pa.schema(views)), tmp_path / "a.parquet")
    assert_same(read_export(tmp_path / "a.parquet").turbine("A"), FRAME.drop(3))


def test_arrows_threads_get_no_memory_that_python_owns(tmp_path, monkeypatch):
    """A thread that frees such memory while Python exits aborts the process."""
    parse, owners = text.csv.read_csv, []

    def watched(source, *options):
        owners.append(source.is_mutable)  # a view of Python's bytes is not
        return parse(source, *options)

    monkeypatch.setattr(text.csv, "read_csv", watched)
    read(tmp_path, record(9000))
    assert owners == [True]
