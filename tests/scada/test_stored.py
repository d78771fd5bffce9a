"""`stored/v1` and `stored/v2` are `stored/days.csv`, as the releases of those formats stored it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from windash.base import Note, is_note
from windash.scada import open_export
from windash.scada.notes import as_data
from windash.wording.notes import columns, on_page

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_every_format_opens_whole(version):
    export = open_export(STORED / version)
    turbine = export.turbine()
    np.testing.assert_allclose(turbine.columns["power"].values, [420, 630, np.nan, 530])
    assert turbine.columns[turbine.key_of("Wind direction")].values.tolist() == [350, 10, 20, 15]
    assert list(turbine.left_out.values()) == [1]
    assert len(export.notes) == len(turbine.notes) == 4
    assert sum(is_note(note, "clock.dates_invented") for note in turbine.notes) == 1


def test_stored_notes_take_the_words_of_the_day(monkeypatch):
    before = open_export(STORED / "v2").turbine()
    assert all(isinstance(note, Note) for note in (*before.notes, *before.left_out))
    monkeypatch.setitem(columns.NOTES, "converted", "{unit}: see {flag[decimal]}")
    after = open_export(STORED / "v2").turbine()
    assert on_page(after.notes[0]) == "MW: see “Decimal mark”"
    assert as_data(after.notes) == as_data(before.notes)


def test_a_kind_that_is_gone_keeps_its_stored_words(tmp_path):
    manifest = Path(shutil.copytree(STORED / "v2", tmp_path / "v2")) / "export.json"
    manifest.write_text(manifest.read_text().replace("reading.why_left_out", "gone.kind"))
    stored = json.loads(manifest.read_text())["notes"]
    assert open_export(manifest.parent).notes[2] == stored[2]["text"]
