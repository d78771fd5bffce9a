"""The sentence of each `Note`. That of the kind `topic.name` is `NOTES[name]` in module `topic`.

An entry is a template for `str.format`, or a function from the facts to one. Facts are only ever
filled in, so a user's text stays text. Beside the usual formats, a field takes those in `_FORMATS`,
`{count:#row}` for `3 rows`, and `{state:state}` for a state's name. `{flag[epoch]}` names a
setting, and `{name:flag}` the one that a fact holds: as a flag, or on a page as its control.
"""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from string import Formatter
from typing import Any

from windash.base import Note
from windash.settings import format_duration
from windash.wording import formats
from windash.wording.setting_names import setting_name

Templates = Mapping[str, str | Callable[..., str]]

_FORMATS: dict[str, Callable[[Any], str]] = {
    "day": formats.day_text,
    "duration": format_duration,
    "list": formats.listed,
    "lower": str.lower,
    "rounded": formats.rounded,
    "span": formats.format_span,
}


@dataclass(frozen=True)
class Voice(Formatter):
    """Says notes for a terminal, or `on_page`. It calls states by their names, if it has them."""

    on_page: bool = False
    state_names: Sequence[str] = ()

    def __call__(self, note: str | Exception) -> str:
        """Text that is no `Note` stays as it is."""
        cause = getattr(note, "cause", note)
        return self.sentence(cause.kind, cause.facts) if isinstance(cause, Note) else str(note)

    def sentence(self, kind: str, facts: Mapping[str, Any]) -> str:
        topic, _, name = kind.partition(".")
        template = importlib.import_module(f"{__name__}.{topic}").NOTES[name]
        return self.vformat(template(**facts) if callable(template) else template, (), facts)

    def get_field(self, field_name: str, args: Any, kwargs: Any) -> Any:
        if field_name.startswith("flag["):
            return setting_name(field_name[len("flag[") : -1], self.on_page), field_name
        return super().get_field(field_name, args, kwargs)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Note):
            value = self(value)
        if format_spec == "state":
            return f"“{self.state_names[int(value) - 1]}”" if self.state_names else f"State {value}"
        if format_spec == "flag":
            return setting_name(value, self.on_page)
        if format_spec.startswith("#"):
            return formats.counted(value, format_spec[1:])
        return _FORMATS.get(format_spec, lambda plain: format(plain, format_spec))(value)


sentence = Voice().sentence
on_page = Voice(on_page=True)
