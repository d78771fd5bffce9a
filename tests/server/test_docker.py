"""The Dockerfile, without Docker. docs/deployment.md says what this does and does not prove."""

import json
import os
import re
import shutil
import stat
import subprocess
import sys
import venv
from pathlib import Path

import pytest
import yaml

from tests.server.deployment import ROOT, Client, User, free_port, running
from windash.demo import write_demo
from windash.web.server import ServerConfig

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the image is Linux")


def instructions():
    text = re.sub(r"(?m)^#.*\n", "", (ROOT / "Dockerfile").read_text()).replace("\\\n", " ")
    return [tuple(line.split(maxsplit=1)) for line in text.splitlines() if line.strip()]


def test_the_dockerfile_passes_hadolint():
    hadolint = shutil.which("hadolint", path=Path(sys.executable).parent)
    linted = subprocess.run([hadolint, ROOT / "Dockerfile"], capture_output=True, text=True)
    assert linted.returncode == 0, linted.stdout


def test_the_image_runs_as_the_user_who_owns_the_volume():
    steps = dict(instructions())
    assert f"useradd --uid {int(steps['USER'])} " in steps["RUN"] and int(steps["USER"]) > 0
    assert f"-o windash -g windash {steps['VOLUME']} " in steps["RUN"] + " "
    assert f"WINDASH_DATA_DIR={steps['VOLUME']} " in steps["ENV"]


def test_compose_and_the_docs_name_every_setting():
    settings = {f"WINDASH_{name.upper()}" for name in ServerConfig.model_fields}
    service = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]["windash"]
    in_image = set(re.findall(r"WINDASH_\w+", dict(instructions())["ENV"]))
    assert set(service["environment"]) == settings - in_image
    documented = re.findall(
        r"(?m)^\| `(WINDASH_\w+)` \|", (ROOT / "docs/deployment.md").read_text()
    )
    assert set(documented) == settings


class Image:
    """Carries out the steps under a folder. A fresh virtual environment stands in for the base."""

    def __init__(self, root):
        self.root, self.workdir, self.commands = root, root, {}
        venv.create(root / "python", with_pip=True)
        self.env = {"PATH": f"{root / 'python' / 'bin'}:/usr/bin:/bin", "HOME": str(root)}
        for keyword, argument in instructions():
            self._carry_out(keyword, re.sub(r"(?<![\w.])/(app|data)\b", rf"{root}/\1", argument))

    def _carry_out(self, keyword, argument):
        if keyword == "ENV":
            self.env |= dict(pair.split("=") for pair in argument.split())
        elif keyword == "WORKDIR":
            self.workdir = Path(argument)
            self.workdir.mkdir()
        elif keyword == "COPY":
            source, target = argument.split()
            assert f"!{source}" in (ROOT / ".dockerignore").read_text().splitlines()
            if (ROOT / source).is_dir():
                caches = shutil.ignore_patterns("__pycache__")
                shutil.copytree(ROOT / source, self.workdir / target, ignore=caches)
            else:
                shutil.copy(ROOT / source, self.workdir / target)
            self._shell("chmod -R go-rwx .", self.env)  # as from a checkout under umask 077
        elif keyword == "RUN" and argument.startswith("pip "):
            # pip keeps this machine's way to the package index.
            own = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "VIRTUAL"))}
            self._shell(argument, own | {"PATH": self.env["PATH"], "PIP_COMPILE": "0"})
        elif keyword == "RUN" and not argument.startswith("useradd "):
            self._shell(argument, self.env)
        elif keyword in ("CMD", "HEALTHCHECK"):
            self.commands[keyword] = json.loads(argument[argument.index("[") :])
        else:
            assert keyword in ("FROM", "RUN", "USER", "VOLUME", "EXPOSE"), keyword

    def _shell(self, command, env):
        subprocess.run(["sh", "-c", command], cwd=self.workdir, env=env, check=True, timeout=900)

    def is_healthy(self):
        options = {"cwd": self.workdir, "env": self.env, "timeout": 60}
        return subprocess.run(self.commands["HEALTHCHECK"], **options).returncode == 0


def test_its_steps_install_a_server_that_its_command_runs(tmp_path):
    image, port = Image(tmp_path), free_port()
    image.env |= {"WINDASH_HOST": "127.0.0.1", "WINDASH_PORT": str(port)}
    compiled = set((image.workdir / "kernels").rglob("*.nbc"))
    write_demo(tmp_path / "turbine.csv", days=3)
    assert compiled and not image.is_healthy()
    assert not [path for path in image.workdir.rglob("*") if not path.stat().st_mode & stat.S_IROTH]
    assert list((tmp_path / "python").glob("lib/*/site-packages/distributed"))

    options = {"cwd": image.workdir, "env": image.env}
    url = f"http://127.0.0.1:{port}/"
    with running(image.commands["CMD"], url, tmp_path / "log", **options) as server:
        assert image.is_healthy()
        assert Client().get(url).status_code == 401
        (password,) = re.findall(r"made this password for you: (\S+)", server.log.read_text())
        user = User(url, password)
        dataset = user.upload(tmp_path / "turbine.csv")
        assert "data-figure" in str(user.cards(f"power-curve?dataset={dataset}&v=2"))
        assert len(server.workers()) == 3
        assert "Traceback" not in server.log.read_text()
    assert set((image.workdir / "kernels").rglob("*.nbc")) == compiled, "`warm_up` misses a kernel"
    shutil.rmtree(tmp_path / "python")
