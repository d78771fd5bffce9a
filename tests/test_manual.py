"""The manual's code runs, and what comes from the code is current."""

import doctest
import inspect
import re
import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest

import windash
from windash import demo
from windash.api.options import Options, ReadingOptions
from windash.scada import ReadOptions
from windash.settings import FIELD_OF

ROOT = Path(__file__).resolve().parents[1]
FUNCTIONS = [name for name in windash.__all__ if name[0].islower()]


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    demo.simulate_turbine(12, seed=1, step_s=30).to_csv(folder / "turbine.csv", index=False)
    demo.simulate_farm(3, 60, seed=1).to_csv(folder / "farm.csv", index=False)
    alarm = "WT02,2025-03-05 10:00,2025-03-05 12:00,Pitch fault"
    (folder / "alarms.csv").write_text(f"turbine,start,end,description\n{alarm}\n")
    return folder


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_its_parameters_and_its_example_runs(name, exports, monkeypatch):
    function = getattr(windash, name)
    text = inspect.getdoc(function)
    named = [p for p in inspect.signature(function).parameters if p != "options"]
    assert [p for p in named if f"\n{p}\n" not in text] == []
    examples = doctest.DocTestParser().get_examples(text.partition("Other Parameters")[0])
    assert examples
    monkeypatch.chdir(exports)
    monkeypatch.setattr("plotly.graph_objects.Figure.show", lambda figure: None)
    exec("".join(example.source for example in examples), {"windash": windash})


@pytest.mark.parametrize(
    "name",
    [
        "findings",
        "losses",
        "compare",
        "lasting_steps",
        "analyze",
        "controller",
        "dynamics",
        "switches",
        "jumps",
        "checks",
        "suggest_bandwidths",
    ],
)
def test_a_result_prints_briefly_shows_a_table_and_writes_itself(name, turbine, tmp_path):
    result = getattr(windash, name)(turbine)
    assert type(result) is getattr(windash, type(result).__name__)
    assert 0 < len(repr(result)) < 3000
    assert "<table" in result._repr_html_()
    result.write(tmp_path)
    tables = [pd.read_csv(path) for path in tmp_path.glob("*.csv")]
    assert tables and all("simulated" in table for table in tables)


@pytest.fixture(scope="module")
def turbine(exports):
    return windash.load(exports / "turbine.csv")


@pytest.mark.parametrize(
    ("script", "written"),
    [
        ("one_turbine", "report.html"),
        ("farm_losses", "losses/events.csv"),
        ("published_analysis", "published/fixed_points.csv"),
    ],
)
def test_an_example_script_runs(script, written, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [script])
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"))
    assert len((tmp_path / written).read_text("utf-8").splitlines()) > 5


def test_editors_are_offered_every_option():
    assert set(ReadingOptions.__annotations__) == set(ReadOptions.model_fields)
    assert set(Options.__annotations__) == {*FIELD_OF, *ReadOptions.model_fields}


def test_the_generated_pages_are_current():
    for file, page in runpy.run_path(str(ROOT / "docs" / "generate.py"))["PAGES"].items():
        assert (ROOT / "docs" / file).read_text("utf-8") == page(), "run python docs/generate.py"


def test_links_in_the_manual_lead_somewhere():
    def anchors(path):
        headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), flags=re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = []
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for file, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
