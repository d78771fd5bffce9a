"""The package works away from the checkout, installed from a wheel or from git."""

import ast
import os
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROBE = """
import pathlib, sys, windash
from windash.base import shipped
from windash.demo import Turbine
from windash.web.app import create_app
from windash.web.server import ServerConfig

assert pathlib.Path(windash.__file__).is_relative_to(sys.argv[1]), windash.__file__
assert shipped("data").is_relative_to(sys.argv[1]) and any(shipped("data").iterdir())
client = create_app(ServerConfig(data_dir="workspace")).server.test_client()
assert "assets/cards.css" in client.get("/").text
assert "--accent" in client.get("/assets/cards.css").text
assert (shipped("assets").parent / "figures" / "report.html").is_file()
print(Turbine().rated_power_kw)
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_the_installed_package_has_its_assets_and_its_demo(origin, tmp_path):
    site = tmp_path / "site"
    offline = ("--no-deps", "--no-build-isolation", "--no-index", "--no-compile")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, origin(tmp_path))
    environment = {**os.environ, "PYTHONPATH": str(site)}
    assert float(run(sys.executable, "-c", PROBE, site, cwd=tmp_path, env=environment)) == 3000
    script = next(site.glob("*/windash" + ".exe" * (os.name == "nt")))
    assert run(script, "--version", cwd=tmp_path, env=environment).startswith("windash ")


def distributions_imported(*places):
    names = set()
    for place in places:
        for path in (ROOT / place).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.Import):
                    names |= {alias.name.partition(".")[0] for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    names.add(node.module.partition(".")[0])
    names -= {*sys.stdlib_module_names, "windash", "tests", "benchmarks"}
    homes = metadata.packages_distributions()
    return {canonicalize_name(homes.get(name, [name])[0]) for name in names}


def declared(*extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    optional = (line for extra in extras for line in project["optional-dependencies"][extra])
    found = map(Requirement, (*project["dependencies"], *optional))
    return {canonicalize_name(requirement.name): requirement for requirement in found}


def test_every_imported_package_is_declared():
    assert "numpy" in (imported := distributions_imported("windash"))
    assert not imported - declared("dask").keys()
    assert not distributions_imported("tests") - declared("dev").keys()


@pytest.mark.parametrize(("file", "extras"), [("", ()), ("-dev", ("dev",))])
def test_every_declared_package_is_pinned_within_its_bounds(file, extras):
    pins = [*map(Requirement, (ROOT / f"requirements{file}.txt").read_text().splitlines())]
    for name, wanted in declared(*extras).items():
        versions = [spec.version for pin in pins if pin.name == name for spec in pin.specifier]
        assert versions and all(version in wanted.specifier for version in versions), name


def test_the_images_extra_is_pinned_as_it_is_tested():
    extra, tested = ((ROOT / f"requirements-{n}.txt").read_text() for n in ("dask", "dev"))
    assert "distributed==" in extra and {*extra.splitlines()} <= {*tested.splitlines()}
