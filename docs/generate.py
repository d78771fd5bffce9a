"""Writes the pages that come from the code: `python docs/generate.py`. A test checks them."""

import inspect
import re
from pathlib import Path

import windash
from windash.api.options import DEFAULTS_HEADING
from windash.wording.glossary import TERMS

_API_INTRO = """# Python reference

This page comes from the docstrings, so `help(windash.analyze)` says the same. Every function takes
the commands' flags as keywords: [`load`](#load) lists the settings, and [`inspect`](#inspect) the
options for reading. Bad input raises `windash.InputError`.
The scripts in [`examples/`](../examples) show the functions at work.
"""
_TYPES_INTRO = """## Types

Each can be imported from `windash`. A result prints a short summary, shows a table in a
notebook, and saves its tables with `write(folder)`.

| Type | What it is |
|---|---|"""


def api_page() -> str:
    offered = {name: getattr(windash, name) for name in windash.__all__}
    parts = [_API_INTRO]
    parts += [_function(name, item) for name, item in offered.items() if inspect.isfunction(item)]
    types = (f"| `{n}` | {_summary(t)} |" for n, t in offered.items() if inspect.isclass(t))
    return "\n".join([*parts, _TYPES_INTRO, *types, ""])


def glossary_page() -> str:
    intro = "The dashboard explains these terms when you point at them, and the report lists them."
    rows = (
        f"| {term[0].upper()}{term[1:]} | {TERMS[term]} |" for term in sorted(TERMS, key=str.lower)
    )
    return "\n".join(["# Glossary", "", intro, "", "| Term | Meaning |", "|---|---|", *rows, ""])


def _summary(item: object) -> str:
    return " ".join((inspect.getdoc(item) or "").split("\n\n")[0].split())


def _function(name: str, function: object) -> str:
    text = inspect.getdoc(function) or ""
    if name not in ("load", "inspect"):  # they list the shared options, once
        text = text.partition(DEFAULTS_HEADING)[0]
    description, *sections = re.split(r"^(.+)\n-{3,}\n", text, flags=re.MULTILINE)
    lines = [f"## {name}\n", f"`windash.{name}{_signature(function)}`\n", description.strip(), ""]
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        if heading.endswith("Parameters"):
            entries = re.findall(r"^(\S.*)\n((?: +.*\n?)+)", body, flags=re.MULTILINE)
            lines += [
                f"| {'Option' if heading != 'Parameters' else 'Parameter'} | Meaning |",
                "|---|---|",
            ]
            lines += [f"| `{entry}` | {' '.join(meaning.split())} |" for entry, meaning in entries]
        elif heading == "Examples":
            lines += [
                "```python",
                re.sub(r"^(>>>|\.\.\.) ", "", body.strip(), flags=re.MULTILINE),
                "```",
            ]
        else:
            lines.append(f"{heading}: {' '.join(body.split())}")
        lines.append("")
    return "\n".join(lines)


def _signature(function: object) -> str:
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


PAGES = {"api.md": api_page, "glossary.md": glossary_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        (Path(__file__).parent / file).write_text(page(), "utf-8")
