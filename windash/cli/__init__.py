"""The `windash` command. Each module in `commands` offers a function `command`."""

import atexit
import gc
import importlib
import os
import pkgutil
import sys

import typer

from windash import __version__
from windash.base import InputError, collect_rarely
from windash.cli import commands
from windash.cli.progress import clear_bar
from windash.cli.wildcards import expanded

BAD_INPUT = 2


def build() -> typer.Typer:
    app = typer.Typer(
        help="How a wind turbine really behaves, from its SCADA export. "
        "With no command, opens the dashboard.",
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module in pkgutil.iter_modules(commands.__path__):
        command = importlib.import_module(f"{commands.__name__}.{module.name}").command
        app.command(module.name)(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit. Bad input exits 2 with one plain message."""
    if arguments is None:  # this process is ours
        arguments = sys.argv[1:]
        if os.name == "nt":
            arguments = expanded(arguments)
        collect_rarely()
        atexit.register(gc.freeze)
    if arguments == ["--version"]:
        print(f"windash {__version__}")
        sys.exit(0)
    if not arguments or (arguments[0].startswith("-") and arguments[0] != "--help"):
        arguments = ["serve", *arguments]
    try:
        build()(arguments, prog_name="windash")
    except InputError as error:
        clear_bar()
        print(f"windash: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    finally:
        clear_bar()
