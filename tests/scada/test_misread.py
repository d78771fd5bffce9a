"""Made-up numbers in the layouts of operators' exports, with their right readings."""

import json
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

from windash.base import InputError, is_note
from windash.scada import ReadOptions, read_export, scan

FOLDER = Path(__file__).parent / "misread"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def options_of(name):
    return ReadOptions.of(units=EXPECTED[name].get("flags", [])[1::2])


def assert_right(export, expected):
    found = export.summary()
    assert len(found["turbines"]) == expected["turbines"]
    assert found["turbines"] == expected.get("turbine_names", found["turbines"])
    for key in ("start", "step_s", "rows"):
        assert found[key] == expected[key]
    for role, mean in expected["mean"].items():
        assert found["mean"][role] == pytest.approx(mean, abs=1e-3)
    for role, pattern in expected["columns"].items():
        column = found["columns"].get(role)
        assert column == pattern or fnmatchcase(column, pattern.replace("[", "[[]"))


@pytest.mark.parametrize("name", EXPECTED)
def test_the_commands_read_it_right(name):
    assert_right(read_export(FOLDER / name, options_of(name)), EXPECTED[name])


@pytest.mark.parametrize("name", EXPECTED)
def test_the_dashboard_stores_and_previews_it_right(name, tmp_path):
    stored = read_export(FOLDER / name, options_of(name), extra="all", into=tmp_path)
    assert_right(stored, EXPECTED[name])
    assert scan(FOLDER / name, options_of(name)).export.turbines == stored.turbines


def test_labels_are_the_turbines_own_part():
    export = read_export(FOLDER / "turbines-dropped.zip")
    assert export.turbines == ("CM2", "V1", "WTG4", "WTG5")
    assert export.turbine("SUD.WPP.L1.WTG4.DMAV").name == "WTG4"
    with pytest.raises(InputError, match="no turbine"):
        export.turbine("V1-2")


def test_the_farms_table_is_skipped_with_a_note():
    notes = read_export(FOLDER / "farm-table-in-archive.zip").notes
    assert any(is_note(note, "files.whole_farm") and "tblGrid" in note for note in notes)


def test_joined_rows_are_not_left_out():
    export = read_export(FOLDER / "join-note-says-left-out.zip")
    assert [(note.kind, note.facts) for note in export.notes] == [("clock.joined", {"rows": 72})]
    assert not export.turbine("WTG1").left_out


def test_advice_names_no_flag_that_was_given():
    notes = read_export(FOLDER / "colon-dates.csv", options_of("colon-dates.csv")).notes
    assert any(is_note(note, "columns.unusual_values") for note in notes)
    assert not any("--unit" in note for note in notes)
