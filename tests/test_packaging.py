"""The package works away from the checkout, installed from a wheel or from git."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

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
