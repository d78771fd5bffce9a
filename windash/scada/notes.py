"""Notes as plain data, for what is stored with the readings."""

from collections.abc import Iterable
from typing import Any

from windash.base import Note


def few(names: Iterable[str], limit: int = 5) -> Note:
    """The first of these names, and how many more there are."""
    every = tuple(names)
    return Note("reading.few", names=every[:limit], more=max(len(every) - limit, 0))


def as_data(value: Any) -> Any:
    """A note's kind and facts for JSON, with no word of its sentence. Other text stays as it is."""
    if isinstance(value, Note):
        return {"kind": value.kind, "facts": {k: as_data(fact) for k, fact in value.facts.items()}}
    return [*map(as_data, value)] if isinstance(value, tuple | list) else value


def to_store(note: str) -> Any:
    """Stored notes outlive releases: `text` serves one that no longer has the kind."""
    return as_data(note) | {"text": str(note)} if isinstance(note, Note) else note


def from_store(data: Any) -> Any:
    """The note that `to_store` took, in today's words."""
    if not isinstance(data, dict):
        return tuple(map(from_store, data)) if isinstance(data, list) else data
    try:
        return Note(data["kind"], **{k: from_store(fact) for k, fact in data["facts"].items()})
    except (ImportError, AttributeError, LookupError, TypeError, ValueError):
        return data["text"]
