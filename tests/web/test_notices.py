"""What every page says of colleagues' changes, their dated notes, and links that are mangled."""

import json
import mimetypes
from datetime import datetime

import numpy as np
import pytest

from tests.server.deployment import User
from tests.store.samples import write_export
from windash.figures.blocks import Chart
from windash.figures.dated_notes import DatedNote, marked
from windash.figures.export import drawable
from windash.scada import ReadOptions
from windash.store.manifest import StoredNote
from windash.store.revising import Editor
from windash.web import tasks
from windash.web.app import create_app
from windash.web.downloads import BUNDLES
from windash.web.page import all_pages
from windash.web.server import ServerConfig
from windash.web.view import View, parse_query

IN_WATTS = ReadOptions(units={"power": "W"})


@pytest.fixture
def config(tmp_path):
    return ServerConfig(data_dir=tmp_path / "workspace", look_ahead=False)


@pytest.fixture
def dataset(config, tmp_path):
    added = config.workspace().add_files("North", [write_export(tmp_path / "a.csv")])
    return config.workspace().import_dataset(added.id)


@pytest.fixture
def user(config):
    return User("/", password=None, client=create_app(config).server.test_client())


def notices(user, address):
    return json.dumps(user.draw(address)["notices-bar"]["children"] or "", ensure_ascii=False)


def test_every_page_says_that_the_reading_changed_until_it_is_changed_back(config, dataset, user):
    workspace, link = config.workspace(), f"?dataset={dataset.id}&v=2"
    waiting = user.draw(f"overview{link}")["page-state"]["data"]
    assert waiting["job"] and waiting["revision"] is None  # a new address would start it again
    assert user.draw(f"data{link}")["page-state"]["data"]["revision"] == 1
    workspace.import_dataset(dataset.id, IN_WATTS, editor=Editor("ann"))
    for page in all_pages():
        assert "Now: power in W" in (said := notices(user, f"{page}{link}&revision=1")), page
        assert "by ann" in said
    assert "has changed" in notices(user, f"overview?dataset={dataset.id}")  # a link of 0.1.0
    assert notices(user, f"overview{link}&revision=2") == notices(user, f"overview{link}") == '""'
    workspace.import_dataset(dataset.id, dataset.options)
    assert notices(user, f"overview{link}&revision=1") == '""'


def test_every_page_says_that_a_remembered_correction_is_in_force(config, dataset, user):
    workspace = config.workspace()
    workspace.import_dataset(dataset.id, IN_WATTS)
    following = workspace.import_dataset(workspace.add_files("South", dataset.files).id)
    for page in all_pages():
        assert "power in W" in notices(user, f"{page}?dataset={following.id}&v=2"), page
    assert "“South”" in notices(user, f"fleet?fleet={dataset.id}&fleet={following.id}&v=2")


def test_the_states_page_points_to_names_given_with_standstill_clustered(config, dataset, user):
    config.workspace().name_state(dataset.id, "0123456789abcdef/3/1", "Idling")
    assert "standstill=cluster" in notices(user, f"states?dataset={dataset.id}&v=2")
    assert notices(user, f"states?dataset={dataset.id}") == '""'


def test_an_upload_joins_its_dataset_and_a_link_hears_only_of_its_removal(
    config, dataset, user, tmp_path
):
    def act(action, payload):
        request = {"page": "data", "query": query, "action": action, "payload": payload}
        tasks.run(config, config.workspace(), request | {"who": "ann"}, lambda *_: None)
        return View(config, config.workspace(), parse_query(query)).new_days

    query = f"dataset={dataset.id}&section=history&v=2"
    data = dataset.files[0].read_bytes().replace(b"03-01", b"03-02")
    files = [{"name": "night.csv", "size_bytes": len(data)}]
    upload = user.client.post("/uploads", json={"files": files}).json["id"]
    user.client.put(f"/uploads/{upload}/0/0", data=data)
    assert act("add", upload)[:2] == (datetime(2024, 3, 2), datetime(2024, 3, 2, 0, 10))
    assert list((config.data_dir / "uploads").iterdir()) == []
    assert notices(user, f"data?{query}&revision=1") == '""'
    assert act("take-out", 2) is None
    assert "taken out" in notices(user, f"data?{query}&revision=2")


MANGLED = [
    "test_from=-1&from=-1&to=1e9&moment=-1",
    "start=0001-01-01T00:00%2B10:00",
    "end=9999-12-31T23:59-10:00&reference_until=0001-01-01T00:00%2B10:00",
    "moment=2024-03-01T00:01:00.123456789&from=2024-03-01T00:00:00.000000001&test_from=NaT",
    "revision=-1&tour=99&section=%00&turbine=absent&fleet=%00&test=..",
    "revision=1e300&v=7",
    "x=" + "x" * 30_000,
]


@pytest.mark.parametrize("query", MANGLED, ids=lambda query: query[:12])
def test_no_link_leaves_a_page_without_its_navigation(dataset, user, query, caplog):
    for page in all_pages():
        assert "Overview" in str(user.draw(f"{page}?dataset={dataset.id}&{query}")["nav"])
    assert not [record for record in caplog.records if record.exc_info]


def test_a_fault_in_one_part_of_the_frame_spares_the_rest(dataset, user, monkeypatch):
    monkeypatch.setattr(View, "title", property(lambda _: 1 / 0))
    monkeypatch.setattr(View, "turbines", property(lambda _: 1 / 0))
    assert "Overview" in str(user.draw(f"states?dataset={dataset.id}")["nav"])


def test_scripts_run_where_the_system_calls_them_plain_text(config, monkeypatch):
    mimetypes.init()
    monkeypatch.setitem(mimetypes.types_map, ".js", "text/plain")
    assert mimetypes.guess_type("a.js")[0] == "text/plain"
    with create_app(config).server.test_client().get("/assets/upload.js") as script:
        assert script.mimetype == "text/javascript"


def test_a_note_is_marked_only_on_a_time_axis_that_reaches_it():
    def chart(kind):
        days = np.array(["2024-03-01", "2024-03-31"], "M8[ms]")
        trace = {"type": "scatter", "x": days, "y": [0, 1]}
        return Chart("id", "", "", {"data": [trace], "layout": {"xaxis": {"type": kind}}})

    notes = [DatedNote(datetime(2024, month, 9), "<b>cleaned</b>") for month in (2, 3, 4)]
    layout = drawable(marked(chart("date"), notes))["layout"]
    assert [line["x0"] for line in layout["shapes"]] == ["2024-03-09T00:00:00"]
    assert "cleaned" in str(layout["annotations"]) and "<b>" not in str(layout["annotations"])
    assert "shapes" not in marked(chart("linear"), notes).figure["layout"]


def test_a_note_shows_on_the_pages_and_in_the_report_until_it_is_removed(site):
    def is_shown():
        return "Blades cleaned" in str(site.cards("data", "section=signals", may_compute=True))

    assert not is_shown()
    note = StoredNote(when=site.view().source.start.item().replace(hour=20), text="Blades cleaned")
    site.workspace.add_note(site.id, note)
    assert is_shown() and b"Blades cleaned" in BUNDLES["report.html"](site.view("", True))()
    site.workspace.remove_note(site.id, note.id)
    assert not is_shown()
