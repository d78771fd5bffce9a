"""Random combinations of the forms give the same numbers; mangled files give a plain message."""

import json
import os

import numpy as np
import pytest

from tests.scada.exports import ROLES, Form, assert_same, record
from tests.scada.farms import LABELS, LAYOUTS, TAGS, write_farm
from windash.base import InputError
from windash.scada import read_export, scan
from windash.settings import Settings

# A longer run: WINDASH_READER_SEEDS=2000 pytest tests/scada/test_round_trip.py
SEEDS = int(os.environ.get("WINDASH_READER_SEEDS", "100"))


def written(folder, seed, rows=180):
    form = Form(np.random.default_rng(seed))
    labels = ["T01", "T02"] if form.shape in ("column", "prefix") else ["T01"]
    turbines = {label: record(rows, seed=seed + n) for n, label in enumerate(labels)}
    for frame in turbines.values():
        for role in ROLES:
            frame.loc[form.random.integers(rows, size=3), role] = np.nan
    return form, turbines, form.write(folder, turbines)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_any_combination_of_forms_reads_back_the_same_numbers(tmp_path, seed):
    form, turbines, paths = written(tmp_path, seed)
    print(vars(form))
    export = read_export(paths, into=tmp_path / "stored" if seed % 2 else None)
    assert export.layout.step_s == 600
    for name, frame in zip(export.turbines, turbines.values(), strict=True):
        assert_same(export.turbine(name), frame)
    assert len(turbines) == 1 or export.turbines == tuple(turbines)


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_any_naming_and_layout_of_a_farm_reads_back_each_turbine(tmp_path, seed):
    random, layout = np.random.default_rng(seed), LAYOUTS[seed % len(LAYOUTS)]
    labels, tag = LABELS[random.integers(len(LABELS))], TAGS[random.integers(len(TAGS))]
    turbines = {label: record(60, seed=seed + n) for n, label in enumerate(labels)}
    print(layout, labels, tag)
    export = read_export(
        write_farm(tmp_path, turbines, random, layout, tag), extra="all" if seed % 2 else ()
    )
    assert sorted(export.turbines) == sorted(labels)
    assert export.layout.columns.keys().isdisjoint({"temperature", "pressure"})
    for label, frame in turbines.items():
        assert_same(export.turbine(label), frame)


def mangled(data, random):
    data = bytearray(data)
    for _ in range(random.choice([1, 1, 3, 20])):
        near_head = random.random() < 0.4
        at = int(random.integers(min(len(data), 300 if near_head else len(data)) + 1))
        size = int(random.choice([1, 2, 10, 200]))
        scraps = [b'"', b"\0", b"\n", b",", b";", b"\xff", b"1e999", b"9" * 30, b"-", b"\r", b":"]
        match int(random.integers(6)):
            case 0:
                del data[at:]
            case 1:
                del data[at : at + size]
            case 2:
                data[at : at + size] = random.bytes(size)
            case 3:
                data[at:at] = data[:size]
            case _:
                data[at:at] = scraps[random.integers(len(scraps))]
    return bytes(data)


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_a_mangled_file_ends_in_a_result_or_a_plain_message(tmp_path, seed):
    _, _, (path, *_) = written(tmp_path, seed, rows=60)
    whole, random = path.read_bytes(), np.random.default_rng(seed)
    for attempt in range(6):
        path.write_bytes(mangled(whole, random))
        if not attempt:
            preview = scan(path)
            assert preview.problem or preview.export
        try:
            export = read_export(path, extra="all")
            json.dumps(export.summary(), allow_nan=False)
            turbine = export.turbine(export.turbines[0])
            assert (np.diff(turbine.times_ms) > 0).all()
            assert turbine.to_record(Settings()).length >= 1
        except InputError as error:
            assert 10 < len(str(error)) < 4000
            assert "Traceback" not in str(error)
