"""The public interface as lists of facts, found by using it.

`python tests/interface.py > tests/fixtures/interface-VERSION.json`, run with a release's Python,
records what that release promises.
"""

import dataclasses
import inspect
import json
import os
import re
import runpy
import sys
import tempfile
from collections import defaultdict
from contextlib import redirect_stderr, redirect_stdout
from io import BytesIO, StringIO
from pathlib import Path
from unittest import mock
from zipfile import ZipFile

import pandas as pd
import pydantic
import typer

import windash
from windash import cli, demo
from windash.base import shipped
from windash.settings import FIELD_OF
from windash.studies.compare import compare
from windash.web.downloads import BUNDLES
from windash.web.page import all_pages
from windash.web.server import ServerConfig
from windash.web.view import View

FLAG_WITH_CHOICES = re.compile(r"(?m)^  (--\S+) [<\[]?(\S+\|[^\s>\]]+)")
# Their keys are channels, states, turbines or reasons: they follow the data.
KEYED_BY_DATA = ("flagged", "errors", "dropped", "left_out", "removed", "filled")


def public_interface(folder):
    """By topic, each fact with the details that later versions may add to."""
    record, farm = folder / "turbine.parquet", folder / "farm"
    fault = demo.Fault(demo.DEMO_START + pd.Timedelta(days=8), demo.with_fault("worn-blades"))
    demo.write_demo(record, 16, seed=1, step_s=20, fault=fault)
    demo.write_demo_farm(farm, 3, 40, step_s=600)
    config = ServerConfig(data_dir=folder / "workspace")
    workspace = config.workspace()
    one = workspace.import_dataset(workspace.add_files("one", [record]).id)
    several = [workspace.add_files(path.stem, [path]).id for path in sorted(farm.iterdir())]
    view = View(config, workspace, {"dataset": [one.id]}, may_compute=True)
    topics = {
        "signatures": signatures(),
        "results": results(view.analysis, record, farm),
        "flags": flags(),
        "files": files(view, record, farm, folder / "out"),
        "links": links(view, several),
        "server": server(config),
    }
    return {
        topic: {name: sorted(set(details)) for name, details in sorted(facts.items())}
        for topic, facts in topics.items()
    }


def signatures():
    offered = {f"windash.{name}": getattr(windash, name) for name in windash.__all__}
    offered |= {f"windash.demo.{name}": getattr(demo, name) for name in demo.__all__}
    offered["windash.studies.compare.compare"] = compare
    facts = {name: arguments(value) for name, value in offered.items()}
    facts["windash.InputError"] = [base.__name__ for base in windash.InputError.__mro__]
    facts["windash.Settings"] = [*windash.Settings.model_fields, *FIELD_OF]
    facts["windash.demo.FAULTS"] = list(demo.FAULTS)
    return facts


def arguments(function):
    """A new argument with a default adds a fact. One without changes the last."""
    if not callable(function) or function is windash.InputError:
        return []
    facts, needed = [], []
    for place, (name, given) in enumerate(inspect.signature(function).parameters.items()):
        if given.kind in (given.VAR_KEYWORD, given.VAR_POSITIONAL):
            facts.append(given.kind.description)
            continue
        facts.append(name if given.kind is given.KEYWORD_ONLY else f"{place}: {name}")
        facts += [name] if given.kind is given.POSITIONAL_OR_KEYWORD else []
        needed += [name] if given.default is given.empty else []
    return [*facts, f"needs ({', '.join(needed)})"]


def results(analysis, record, farm):
    model = windash.analyze(analysis).model
    studies = ("analyze", "findings", "dynamics", "switches", "jumps", "checks", "compare")
    found = {name: getattr(windash, name)(analysis) for name in studies}
    short = analysis.using(end=demo.DEMO_START + pd.Timedelta(days=3))
    found |= {
        "load": analysis,
        "inspect": windash.inspect(record),
        "suggest_bandwidths": windash.suggest_bandwidths(short),
        "classify": windash.classify(model, short),
        "simulate": windash.simulate(model, short),
        "fleet": windash.fleet(farm, workers=1),
        "Model": model,
        "Settings": windash.Settings(),
        "demo.Turbine": demo.Turbine(),
        "demo.simulate_turbine": demo.simulate_turbine(0.1),
    }
    facts = defaultdict(list)
    for name, value in found.items():
        describe(value, f"{name}()", facts, depth=2)
    return facts


def describe(value, path, facts, depth):
    """The columns, keys and attributes of a result, and of `depth - 1` levels of its parts."""
    if isinstance(value, pd.DataFrame):
        facts[path] += [name for name in value.columns if isinstance(name, str)]
    elif isinstance(value, dict):
        if not path.endswith(KEYED_BY_DATA):
            for key in filter(re.compile("[a-z][a-z_0-9]*").fullmatch, map(str, value)):
                facts[path].append(key)
                describe(value[key], f"{path}.{key}", facts, depth)
    elif isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        for item in value:
            describe(item, f"{path}[]", facts, depth)
    elif inspect.ismethod(value):
        facts[f"{path}()"] += arguments(value)
    elif depth and type(value).__module__.startswith("windash.") and not isinstance(value, str):
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        inherited = dir(pydantic.BaseModel) if isinstance(value, pydantic.BaseModel) else dir(())
        for name in {*dir(value), *(field.name for field in fields)}.difference(inherited):
            if not name.startswith("_") and path not in ("load().results", "load().source"):
                facts[path].append(name)
                describe(getattr(value, name), f"{path}.{name}", facts, depth - 1)


def flags():
    facts = {}
    for name, command in typer.main.get_command(cli.build()).commands.items():
        positional = [given for given in command.params if given.param_type_name == "argument"]
        options = [given for given in command.params if given not in positional]
        facts[name] = [flag for given in options for flag in given.opts]
        facts[name] += [f"{place}: {given.name}" for place, given in enumerate(positional)]
        facts[name].append(f"needs ({', '.join(p.name for p in command.params if p.required)})")
        for flag, choices in FLAG_WITH_CHOICES.findall(run(name, "--help")):
            facts[name] += [f"{flag} {choice}" for choice in choices.split("|")]
    return facts


def files(view, record, farm, out):
    model = out / "analyze" / "model.json"
    commands = {
        "analyze": [record],
        "classify": [model, record],
        "dynamics": [record],
        "jumps": [record],
        "compare": [record],
        "fleet": [farm, "--workers", 1],
        "simulate/series.csv": [model, record],
        "demo/turbine.csv": ["--days", 0.1],
    }
    for target, given in commands.items():
        run(target.partition("/")[0], *given, "--out", out / target)
    contents = {p.relative_to(out).as_posix(): p.read_bytes() for p in out.glob("*/*.*[nv]")}
    contents["inspect.json"] = run("inspect", record).encode()
    with ZipFile(BytesIO(BUNDLES["tables.zip"](view)())) as tables:
        contents |= {f"tables.zip/{name}": tables.read(name) for name in tables.namelist()}
    facts = defaultdict(list)
    for name, content in contents.items():
        if name.endswith(".csv"):
            facts[name] += content.decode().partition("\n")[0].split(",")
        elif name.endswith(".json"):
            describe(json.loads(content), name, facts, depth=0)
    return facts


def run(*words):
    with redirect_stdout(StringIO()) as printed, redirect_stderr(StringIO()) as said:
        try:
            cli.main([str(word) for word in words])
        except SystemExit as ended:
            assert not ended.code, said.getvalue()
    return printed.getvalue()


class Watched(dict):
    """A link's parameters, which note the names that a page asks for."""

    def __init__(self, params, asked):
        super().__init__(params)
        self.asked = asked

    def __or__(self, more):
        return Watched({**self, **more}, self.asked)

    def get(self, name, default=None):
        self.asked.append(name)
        return super().get(name, default)


def links(view, fleet_ids):
    facts = {"settings": list(FIELD_OF)}
    choose = View.choice
    for page in all_pages().values():
        asked = facts[page.slug] = []

        def choice(view, name, options, asked=asked):
            if name not in ("state", "test"):  # whose options follow the data
                asked.extend(f"{name}={option}" for option in options)
            return choose(view, name, options)

        places = [{"section": [section.slug]} for section in page.sections]
        if page.slug == "fleet":  # only fast data show the estimator's controls
            fast = {"section": ["curves"], "fleet": view.params["dataset"]}
            places = [*(place | {"fleet": fleet_ids} for place in places), fast]
        for place in places:
            params = view.params | place
            shown = dataclasses.replace(view, params=Watched(params, asked))
            with mock.patch.object(View, "choice", choice):
                list(page.section(shown).build(shown))
                list(page.controls(shown) if page.controls else ())
        asked[:] = [name for name in asked if name not in FIELD_OF]
    return facts


def server(config):
    variables = [f"WINDASH_{name.upper()}" for name in ServerConfig.model_fields]
    with mock.patch.dict(os.environ, WINDASH_DATA_DIR=str(config.data_dir)):
        entry = runpy.run_path(str(shipped("assets").parent / "app.py"))
        with mock.patch("gc.set_threshold"):
            gunicorn = runpy.run_module("windash.web.gunicorn")
    rules = [rule for rule in entry["server"].url_map.iter_rules() if "_dash" not in rule.rule]
    return {
        "variables": variables,
        "downloads": list(BUNDLES),
        "routes": [f"{method} {rule}" for rule in rules for method in rule.methods - {"OPTIONS"}],
        "app.py": [name for name in ("app", "server") if name in entry],
        "windash.web.gunicorn": [gunicorn["wsgi_app"], gunicorn["bind"]],
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        topics = public_interface(Path(temporary))
    blocks = (
        f" {json.dumps(topic)}: {{\n"
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(fact)}" for name, fact in facts.items())
        for topic, facts in topics.items()
    )
    sys.stdout.write("{\n" + "\n },\n".join(blocks) + "\n }\n}\n")
