"""Changes by several people: the history, the later of two changes, the bin, and a purge."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from tests.store.samples import mean_power, write_export
from windash.base import InputError
from windash.scada import ReadOptions
from windash.store.folders import Conflict
from windash.store.manifest import StoredNote
from windash.store.revising import Editor

IN_WATTS, IN_MEGAWATTS = (ReadOptions(units={"power": unit}) for unit in ("W", "MW"))
LOG = b"start,end,message\n2024-03-01 00:02:00,2024-03-01 00:05:00,Gearbox oil hot\n"
ROOT = Path(__file__).parents[2]


def traces_of(text, workspace):
    paths = list(workspace.path.rglob("*"))
    named = [path for path in paths if text in path.name]
    return named + [path for path in paths if path.is_file() and text.encode() in path.read_bytes()]


def test_the_history_says_who_chose_what_and_going_back_forgets_it(dataset, workspace, tmp_path):
    workspace.import_dataset(dataset.id, IN_WATTS, editor=Editor("ann", 1))
    back = workspace.import_dataset(dataset.id, dataset.options, editor=Editor("bo", 2))
    steps = [(step.kind, step.who, step.options) for step in back.history]
    assert steps[1:] == [("reading", "ann", IN_WATTS), ("reading", "bo", ReadOptions())]
    following = workspace.import_dataset(workspace.add_files("", back.files).id)
    assert (mean_power(back), mean_power(following), following.options_recalled) == (
        395,
        395,
        False,
    )


def test_of_two_readings_at_once_the_later_is_told_and_can_try_again(dataset, workspace):
    def choose(who, options):
        try:
            return workspace.import_dataset(dataset.id, options, editor=Editor(who, seen=1))
        except Conflict as told:
            return told

    wishes = {"ann": IN_WATTS, "bo": IN_MEGAWATTS}
    with ThreadPoolExecutor(2) as pool:
        outcomes = dict(zip(wishes, pool.map(choose, wishes, wishes.values()), strict=True))
    first, later = sorted(outcomes, key=lambda who: isinstance(outcomes[who], Conflict))
    assert workspace.dataset(dataset.id).options == wishes[first] and first in str(outcomes[later])
    again = workspace.import_dataset(dataset.id, wishes[later], editor=Editor(later, seen=2))
    assert again.options == wishes[later]


def test_a_name_that_changed_meanwhile_is_not_replaced_in_silence(dataset, workspace):
    workspace.update(dataset.id, was=dataset.name, name="Ann's")
    workspace.name_state(dataset.id, "first", "Idling", was="")
    workspace.name_state(dataset.id, "second", "Full load", was="")
    with pytest.raises(Conflict, match=r"Ann's.*Bo's"):
        workspace.update(dataset.id, was=dataset.name, name="Bo's")
    with pytest.raises(Conflict, match=r"Idling.*Parked"):
        workspace.name_state(dataset.id, "first", "Parked", was="")
    found = workspace.dataset(dataset.id)
    assert (found.name, found.state_names) == ("Ann's", {"first": "Idling", "second": "Full load"})


def test_a_log_is_replaced_only_by_one_that_can_be_read(dataset, workspace):
    logged = workspace.set_log(dataset.id, {"../events.csv": LOG}, was=())
    assert (logged.log_names, logged.log_files[0].read_bytes()) == (("../events.csv",), LOG)
    with pytest.raises(InputError):
        workspace.set_log(dataset.id, {"letter.csv": b"Dear,reader\nno,events\n"})
    with pytest.raises(Conflict):
        workspace.set_log(dataset.id, {"other.csv": LOG}, was=())
    assert workspace.dataset(dataset.id) == logged
    assert workspace.set_log(dataset.id, {}) == dataset
    assert traces_of("Gearbox", workspace) == []


def test_a_deleted_dataset_comes_back_whole(dataset, workspace):
    workspace.add_note(dataset.id, StoredNote(when="2024-03-01", text="Blades cleaned"))
    before = workspace.set_log(dataset.id, {"events.csv": LOG})
    workspace.delete(dataset.id, "ann")
    (deleted,) = workspace.bin.contents()
    assert (deleted.dataset.id, deleted.who, workspace.datasets()) == (dataset.id, "ann", [])
    with pytest.raises(InputError, match="restore"):
        workspace.dataset(dataset.id)
    workspace.bin.restore(dataset.id)
    assert (workspace.datasets(), workspace.bin.contents()) == ([before], [])
    with pytest.raises(InputError, match="no longer in the bin"):
        workspace.bin.purge(dataset.id)


@pytest.mark.parametrize(("days", "kept"), [(29.9, 1), (30.1, 0)])
def test_the_bin_keeps_a_dataset_for_30_days(dataset, workspace, monkeypatch, days, kept):
    with monkeypatch.context() as earlier:
        earlier.setattr(time, "time", lambda now=time.time: now() - days * 86_400)
        workspace.delete(dataset.id)
    workspace.clear_leftovers()
    assert len(workspace.bin.contents()) == len(list(workspace.path.rglob("*.csv"))) == kept


def test_a_purge_leaves_nothing_and_spares_what_others_use(dataset, workspace, tmp_path):
    workspace.import_dataset(dataset.id, IN_WATTS)
    workspace.results_for(dataset.id).set("theirs", "stays")
    source = write_export(tmp_path / "secret.csv", header="time,power,wind_speed,secret_power")
    doomed = workspace.import_dataset(workspace.add_files("A secret", [source]).id)
    workspace.import_dataset(doomed.id, ReadOptions(columns={"power": "secret_power"}))
    workspace.results_for(doomed.id).set("small", "a secret result")
    workspace.results_for(doomed.id).set("large", b"secret" * 10_000)
    workspace.delete(doomed.id)
    workspace.bin.purge(doomed.id)
    assert traces_of("secret", workspace) == traces_of(doomed.id, workspace) == []
    assert workspace.results.get("theirs") == "stays"
    assert workspace.import_dataset(workspace.add_files("", dataset.files).id).options == IN_WATTS


KILLED_PREVIEW = """
import os, signal, sys
from windash.scada.formats import opening
from windash.web.pages.data_import import SECTION
from windash.web.server import ServerConfig
from windash.web.view import View

config = ServerConfig(data_dir=sys.argv[1])
opening.open_text = lambda *_: signal.raise_signal(signal.SIGKILL)  # the sheet is now on disk
list(SECTION.build(View(config, config.workspace(), {"dataset": [sys.argv[2]]}, True)))
"""


@pytest.mark.skipif(os.name == "nt", reason="uses SIGKILL")
def test_a_cancelled_preview_of_a_workbook_goes_with_its_dataset(workspace, tmp_path):
    rows = pd.read_csv(write_export(tmp_path / "a.csv")).rename(columns={"output_b": "secret"})
    rows.to_excel(tmp_path / "a.xlsx", index=False)
    dataset = workspace.import_dataset(workspace.add_files("A secret", [tmp_path / "a.xlsx"]).id)
    (system_temp := tmp_path / "temp").mkdir()
    script = [sys.executable, "-c", KILLED_PREVIEW, workspace.path, dataset.id]
    ended = subprocess.run(script, cwd=ROOT, env=os.environ | {"TMPDIR": str(system_temp)})
    assert ended.returncode == -signal.SIGKILL and list(system_temp.iterdir()) == []
    assert any("scratch" in path.parts for path in traces_of("secret", workspace))
    workspace.delete(dataset.id)
    workspace.bin.purge(dataset.id)
    assert traces_of("secret", workspace) == []


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_kill_at_any_write_leaves_a_dataset_as_before_or_as_after():
    command = ["-m", "benchmarks.kills", "--at-each-write", "addition", "purge", "migration"]
    ended = subprocess.run([sys.executable, *command], cwd=ROOT, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    assert {change: set(found) for change, found in json.loads(ended.stdout).items()} == {
        "addition": {"as before", "as after"},
        "purge": {"in the bin", "as after"},
        "migration": {"as before", "as after"},
    }
