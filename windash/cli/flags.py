"""The flags that commands share, made from the fields of `Settings` and `ReadOptions`."""

import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args, get_origin

import typer
from pydantic.fields import FieldInfo

from windash.cli.progress import StageLog, print_notes
from windash.scada.options import ReadOptions
from windash.settings import LANGEVIN_FIELDS, REPEATABLE, Settings

if TYPE_CHECKING:
    from windash.studies.analysis import Analysis

Files = Annotated[list[Path], typer.Argument(help="The SCADA export: one file, or several.")]
OutFolder = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
OutFile = Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")]
Logs = Annotated[
    list[Path] | None,
    typer.Option("--log", metavar="FILE", help="An event log, for the causes. May be repeated."),
]
_LARGE_FILE_BYTES = 50e6
_MAPPINGS = {"columns": ("column", "ROLE=NAME"), "units": ("unit", "ROLE=UNIT")}


@dataclass(frozen=True)
class Flags:
    settings: Settings
    reading: ReadOptions

    def open(
        self, files: Sequence[Path], log: Sequence[Path] | None = None, **changes: Any
    ) -> "Analysis":
        """Read one turbine, with progress and the reader's notes on standard error.

        `changes` to the settings apply before reading, as the reader keeps a column without a
        role only if the settings name it.
        """
        from windash.studies.loading import open_analysis

        settings = self.settings.replace(**changes)
        with _loading_kernels_meanwhile(files):
            analysis = open_analysis(files, settings, self.reading, StageLog(), log or None)
        print_notes(analysis.source.notes)
        return analysis


@contextmanager
def _loading_kernels_meanwhile(files: Sequence[Path]) -> Iterator[None]:
    """Starting numba and SciPy takes as long as reading a year, which hardly needs the GIL."""

    def load() -> None:
        from windash import langevin, states

        states.warm_up()
        langevin.warm_up()

    if sum(path.stat().st_size for path in files if path.is_file()) < _LARGE_FILE_BYTES:
        yield
        return
    interval = sys.getswitchinterval()
    sys.setswitchinterval(0.0002)  # or the reader waits 5 ms for the GIL after every call
    try:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(load)  # a failure here comes again, and is reported, at first use
            yield
    finally:
        sys.setswitchinterval(interval)


def shared_flags(fields: Sequence[str]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the reading flags and those of the `Settings` `fields`, as `flags`.

    It takes the other shared flags too, with a note, so that a script can pass one set to all.
    """
    chosen = {name: Settings.model_fields[name] for name in dict.fromkeys(("turbine", *fields))}
    idle = {name: Settings.model_fields[name] for name in LANGEVIN_FIELDS if name not in chosen}
    every = chosen | ReadOptions.model_fields | idle
    added = [_parameter(name, info, hidden=name in idle) for name, info in every.items()]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            if unused := [_flag(name, idle[name]) for name in _take(given, idle)]:
                print_notes([f"This command does not use {', '.join(unused)}."])
            settings, reading = _take(given, chosen), _take(given, ReadOptions.model_fields)
            command(**given, flags=Flags(Settings.of(**settings), ReadOptions.of(**reading)))

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "flags"]
        with_flags.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        with_flags.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return with_flags

    return decorate


def _flag(name: str, info: FieldInfo) -> str:
    word = _MAPPINGS[name][0] if name in _MAPPINGS else info.alias or name
    return "--" + word.replace("_", "-")


def _parameter(name: str, info: FieldInfo, hidden: bool) -> inspect.Parameter:
    metavar = _MAPPINGS[name][1] if name in _MAPPINGS else "VALUE"
    if get_origin(info.annotation) is Literal:
        metavar = "|".join(get_args(info.annotation))
    kind: Any = list[str] if name in _MAPPINGS or (info.alias or name) in REPEATABLE else str
    if info.annotation is bool:
        kind = bool
    option = typer.Option(
        _flag(name, info),
        help=info.description,
        metavar=None if kind is bool else metavar,
        show_default=False,
        hidden=hidden,
    )
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _take(given: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := given.pop(name)) not in (None, [])}
