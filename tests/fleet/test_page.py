"""The page's sections, built as a web request and as a job would build them."""

import socket
from dataclasses import replace

import orjson
import pytest

from tests.fleet.farms import neighbour, ranked
from tests.store.test_additions import days
from windash import demo
from windash.figures.blocks import Chart, Table
from windash.figures.export import numbers
from windash.store.manifest import StoredNote
from windash.studies.analysis import NotReady
from windash.studies.fleet import workers
from windash.web.cards import card
from windash.web.pages import fleet as page
from windash.web.server import ServerConfig
from windash.web.view import View


@pytest.fixture
def view(tmp_path):
    """Of three uploads with 10-minute data."""
    config = ServerConfig(data_dir=tmp_path / "workspace")
    workspace = config.workspace()
    files = demo.write_demo_farm(tmp_path / "files", 3, 10, step_s=600)
    ids = [workspace.add_files(file.stem, [file]).id for file in files]
    return View(config, workspace, {"fleet": ids, "states": ["2"]})


def build(view, section="ranking", job=False):
    build = next(s.build for s in page.PAGE.sections if s.slug == section)
    return list(build(replace(view, may_compute=job)))


def table_of(blocks):
    return next(block for block in blocks if isinstance(block, Table))


def test_a_job_fills_the_cache_and_rows_open_their_turbine_with_the_settings(view, here):
    with pytest.raises(NotReady):
        build(view)
    build(view, job=True)
    table = table_of(build(view))
    assert table.table["turbine"][table.table["flagged"]].tolist() == ["WT03"]
    expected = {"states": ["2"], "dataset": view.params["fleet"][2], "turbine": "WT03"}
    assert (table.links[0].page, table.links[0].params) == ("overview", expected)
    assert table.table["simulated"].all()
    assert "too slow" in str(build(view, "settling"))

    assert page.PAGE.section(view).slug == "changes"
    assert table_of(build(view, "changes")).table["turbine"].iloc[0] == "WT03"
    report = page.report_maker(view)()
    assert b"WT03 makes less energy" in report
    assert b"<dt>derating</dt>" in report and b"<dt>bistable</dt>" not in report

    build(replace(view, params={**view.params, "fleet": view.params["fleet"][:2]}), job=True)
    assert len(here) == 3


def test_bad_and_deleted_datasets_get_rows(view, here, tmp_path):
    (tmp_path / "bad.csv").write_text("nothing here")
    view.params["fleet"].append(view.workspace.add_files("Bad", [tmp_path / "bad.csv"]).id)
    view.workspace.delete(view.params["fleet"][0])
    build(view, job=True)
    table = table_of(build(view)).table
    assert sorted(table["turbine"][table["error"] != ""]) == ["Bad", "Deleted dataset"]
    assert table["epochs"].notna().sum() == 2
    for section in page.PAGE.sections:
        assert [card(block) for block in build(view, section.slug)]
    assert "Deleted dataset" in str(page.PAGE.controls(view))


def test_choosing_a_set_closes_the_open_dataset(view):
    opened = replace(view, params={"dataset": view.params["fleet"][:1]}, may_compute=True)
    assert "Choose the turbines" in str(build(opened, job=True))
    chips = page.PAGE.controls(opened)[0].children[1].children
    changes = [orjson.loads(getattr(chip, "data-link"))["params"] for chip in chips]
    assert changes == [{"fleet": [each], "dataset": None} for each in view.params["fleet"]]


def test_one_measured_turbine_is_no_fleet_unless_another_dataset_can_join_it(view, tmp_path):
    days(1, 1).to_csv(path := tmp_path / "measured.csv", index=False)
    own = view.workspace.import_dataset(view.workspace.add_files("Measured", [path]).id).id
    opened = replace(view, params={"dataset": [own]})
    assert page.PAGE.why_not(opened) is None
    for other in view.params["fleet"]:
        view.workspace.delete(other)
    assert "needs several turbines" in page.PAGE.why_not(opened)


def test_tabs_that_need_fast_data_say_so_only_if_every_turbine_is_slow(view, tmp_path):
    def struck_out(**params):
        asked = replace(view, params=view.params | params)
        return [tab.slug for tab in page.PAGE.sections if tab.why_not and tab.why_not(asked)]

    def imported(step_s):
        demo.write_demo(path := tmp_path / f"{step_s}.csv", 0.5, step_s=step_s)
        return view.workspace.import_dataset(view.workspace.add_files(path.stem, [path]).id).id

    slow, fast = imported(600), imported(10)
    assert struck_out(fleet=[slow, fast]) == []
    assert struck_out(fleet=[slow]) == ["settling", "jumps"]
    assert struck_out(fleet=[slow, fast], step=["10min"]) == ["settling", "jumps"]


def test_dated_notes_show_on_the_chart_of_changes_and_in_the_report(view, here):
    note = StoredNote(when="2025-03-07", text="Blades cleaned")
    view.workspace.add_note(view.params["fleet"][1], note)
    chart = next(block for block in build(view, "changes", job=True) if isinstance(block, Chart))
    labels = {label["text"]: label["x"] for label in chart.figure["layout"]["annotations"]}
    assert labels["✎ WT02: Blades cleaned"] == "2025-03-07T00:00:00"
    assert b"WT02: Blades cleaned" in page.report_maker(view)()


def test_an_unreachable_scheduler_is_not_cached(view, here, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_S", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        on_dask = replace(view, config=view.config.model_copy(update={"scheduler": address}))
        with pytest.raises(workers.WorkersError, match="cannot be reached"):
            build(on_dask, job=True)
        with pytest.raises(NotReady):
            build(on_dask)
        build(replace(view, params={**view.params, "scheduler": [address]}), job=True)
    assert len(here) == 3


def test_98_turbines_stay_readable_and_under_2_mb_a_page(view, monkeypatch):
    healthy = {f"WT{n:02}": neighbour(1 + n % 5) for n in range(1, 98)}
    farm = ranked(**healthy, WT98=neighbour(9, "energy-loss"))
    monkeypatch.setattr(page, "analysed", lambda *_: farm)
    view.params["show"] = ["WT07"]
    for section in page.PAGE.sections:
        cards = [card(block) for block in build(view, section.slug)]
        assert len(orjson.dumps(cards, default=lambda c: c.to_plotly_json())) < 1e6
    chart = next(block for block in build(view, "curves") if isinstance(block, Chart))
    named = [trace["name"] for trace in chart.figure["data"] if trace.get("showlegend", True)]
    assert named[1:] == ["Median", "WT07", "WT98"]
    assert numbers(chart)["turbine"].nunique() == 98
