"""Compiled kernels follow the code, whatever state their cache is in."""

import importlib
import sys
from pathlib import Path

import pytest

from windash import compiled

FILES = {
    "__init__": "",
    "constants": "from typing import NamedTuple\nFACTOR = 2\nOFFSET = 0\nUNUSED = 0\n"
    "class Pair(NamedTuple):\n    a: int\n    b: int\n",
    "helper": "from windash.compiled import kernel\nfrom toy.constants import FACTOR\n"
    "@kernel(inline='always')\ndef scaled(x):\n    return FACTOR * x\n",
    "main": "from windash.compiled import kernel\nfrom toy import constants\n"
    "from toy.helper import scaled\n"
    "@kernel()\ndef answer(pair):\n    return scaled(pair.a) + constants.OFFSET\n",
}


class Toy:
    """A package whose one kernel depends on two other files."""

    def __init__(self, folder):
        self.folder, self.cache = folder / "toy", folder / "cache"
        self.folder.mkdir()
        for name, text in FILES.items():
            (self.folder / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))

    def run(self):
        """After a fresh import: the answer, and whether its code came from the cache."""
        importlib.invalidate_caches()
        main = importlib.import_module("toy.main")
        try:
            answer = main.answer(main.constants.Pair(10, 100))
        finally:
            for name in [name for name in sys.modules if name.split(".")[0] == "toy"]:
                del sys.modules[name]
        return answer, bool(main.answer.compiled.stats.cache_hits)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    package = Toy(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(compiled, "_cache_roots", lambda: [package.cache])
    assert package.run() == (20, False)
    return package


@pytest.mark.parametrize(
    ("file", "old", "new", "answer"),
    [
        ("helper", "FACTOR * x", "FACTOR + x", 12),
        ("constants", "FACTOR = 2", "FACTOR = 3", 30),
        ("constants", "OFFSET = 0", "OFFSET = 1", 21),
        ("constants", "a: int\n    b: int", "b: int\n    a: int", 200),
    ],
)
def test_a_change_in_another_file_reaches_the_kernel(toy, file, old, new, answer):
    toy.edit(file, old, new)
    assert toy.run() == (answer, False)


def test_an_unrelated_change_compiles_nothing(toy):
    toy.edit("constants", "UNUSED = 0", "UNUSED = 1")
    assert toy.run() == (20, True)


@pytest.mark.parametrize(("files", "content"), [("*.nbi", b""), ("*.nbi", b"?"), ("*.nbc", b"\0")])
def test_a_damaged_cache_is_rebuilt(toy, files, content):
    for path in toy.cache.rglob(files):
        path.write_bytes(content)
    assert [toy.run(), toy.run()] == [(20, False), (20, True)]


def test_it_runs_without_a_folder_to_write_to(toy, monkeypatch):
    monkeypatch.setattr(compiled, "_cache_roots", lambda: [toy.folder / "main.py" / "cache"])
    assert toy.run() == (20, False)
    assert not list(toy.folder.rglob("*.nbi"))


def test_a_read_only_cache_is_still_read(toy, monkeypatch):
    writable = compiled._is_writable  # permissions do not bind root, who runs the tests in CI
    monkeypatch.setattr(
        compiled, "_is_writable", lambda path: toy.cache not in path.parents and writable(path)
    )
    assert toy.run() == (20, True)


def test_every_kernel_uses_the_decorator():
    sources = Path(compiled.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "njit" in path.read_text()] == ["compiled.py"]
