"""Notes are data: every kind has its sentence, and no cache depends on the wording."""

import ast
import importlib
import inspect
import pickle
import shutil
from pathlib import Path
from string import Formatter

import pytest

import windash
from windash.base import InputError, Note
from windash.fingerprint import code_fingerprint
from windash.store import codec
from windash.wording.notes import Voice, on_page, writing

PACKAGE = Path(windash.__file__).parent


def notes_in_the_source():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_call = isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Note"
            if is_call and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value, {keyword.arg for keyword in node.keywords}


def test_every_note_has_a_sentence_and_the_facts_that_it_needs():
    found = list(notes_in_the_source())
    assert found
    for kind, facts in found:
        topic, name = kind.split(".", 1)
        template = importlib.import_module(f"windash.wording.notes.{topic}").NOTES[name]
        if None in facts:  # given as **facts
            continue
        if callable(template):
            inspect.signature(template).bind(**dict.fromkeys(facts))
        else:
            fields = {field for _, field, _, _ in Formatter().parse(template) if field}
            assert {f.split("[")[0].split(".")[0] for f in fields} <= facts | {"flag"}, kind


def test_a_cached_note_takes_the_wording_of_the_day(monkeypatch):
    stored = codec.encode([Note("writing.is_input", path="a.csv")])
    monkeypatch.setitem(writing.NOTES, "is_input", "Not {path}!")
    assert codec.decode(stored) == ["Not a.csv!"]


def test_an_error_keeps_its_cause_and_setting_between_processes():
    error = pickle.loads(pickle.dumps(InputError(Note("writing.is_input", path="{x}"), "epoch")))
    assert (error.cause.kind, error.cause.facts) == ("writing.is_input", {"path": "{x}"})
    assert error.setting == "epoch"
    assert str(error).startswith("{x} is one")


def test_a_page_names_controls_and_states_and_leaves_the_users_text_alone(monkeypatch):
    monkeypatch.setitem(writing.NOTES, "is_input", "{path}: {state:state}, {flag[header_row]}")
    note = Note("writing.is_input", path="--sheet State 1", state=2)
    assert note == "--sheet State 1: State 2, --header-row"
    assert Voice(True, ["A", "B"])(note) == "--sheet State 1: “B”, “Column names”"
    assert on_page(InputError("--sheet")) == "--sheet"


@pytest.mark.parametrize(
    ("file", "counts"),
    [("wording/finding.py", False), ("stats/blocks.py", True), ("new_folder/rule.py", True)],
)
def test_the_fingerprint_follows_numerical_code_and_not_wording(tmp_path, file, counts):
    copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__py*"))
    before = code_fingerprint(copy)
    (copy / file).parent.mkdir(exist_ok=True)
    with (copy / file).open("a") as source:
        source.write("CHANGED = 1\n")
    assert (code_fingerprint(copy) != before) == counts
