"""Controls that write to the URL. `assets/navigation.js` acts on their `data-*` attributes."""

import json
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from windash.figures.blocks import Link
from windash.wording.glossary import explained


def attributes(**values: Any) -> dict[str, Any]:
    """`data_param=…` as `data-param`, without those that are `None`."""
    return {name.replace("_", "-"): value for name, value in values.items() if value is not None}


def link(children: Any, target: Link, class_name: str = "link", **extra: Any) -> Component:
    """Holds only the change, so that a card need not be sent again whenever the URL changes."""
    shown = {name: value for name, value in target.params.items() if value is not None}
    return html.A(
        children,
        href=f"{target.page}?{urlencode(shown, doseq=True)}",
        className=class_name,
        **attributes(data_link=link_json(target), **extra),
    )


def link_json(target: Link) -> str:
    return json.dumps({"page": target.page, "params": dict(target.params)}, default=str)


def prose(text: str, seen: set[str] | None = None) -> list[Any]:
    """Text in which each technical term explains itself on hover or focus."""
    return [
        html.Span(piece, className="term", tabIndex=0, **attributes(data_tip=meaning))
        if meaning
        else piece
        for piece, meaning in explained(text, set() if seen is None else seen)
    ]


def _field(
    label: str, body: Any, name: str, key: str | None, tip: str | None, tag: Any = html.Label
) -> Component:
    caption = html.Span(label, className="field-label", **attributes(data_tip=tip))
    return tag([caption, body], className="field", **attributes(data_param=name, data_key=key))


def select(
    label: str, name: str, options: Mapping[str, str], value: str, tip: str | None = None
) -> Component:
    """A drop-down list for the parameter `name`. The option `""` removes the parameter."""
    choices = [
        html.Option(text, value=option, selected=option == value)
        for option, text in options.items()
    ]
    return _field(label, html.Select(choices, key=value), name, None, tip)


def entry(
    label: str,
    name: str,
    value: str,
    placeholder: str = "",
    tip: str | None = None,
    key: str | None = None,
) -> Component:
    """A text box. With `key`, it sets `key=…` among the repeated values of `name`."""
    return _field(label, dcc.Input(value, placeholder=placeholder), name, key, tip)


def date_entry(
    label: str, name: str, value: str, placeholder: str = "", tip: str | None = None
) -> Component:
    """A date with a picker, and a time too if `value` has one. `placeholder` is the default."""
    moment = pd.to_datetime(value, errors="coerce", format="ISO8601", utc=True)
    if value and not 1900 <= moment.year <= 2200:  # a picker would hide what is wrong with it
        return entry(label, name, value, placeholder, tip)
    has_time = bool(value) and moment != moment.normalize()
    text = value and moment.strftime("%Y-%m-%dT%H:%M" if has_time else "%Y-%m-%d")
    kind: Any = "datetime-local" if has_time else "date"
    caption = f"{label} (default: {placeholder})" if placeholder and not value else label
    return _field(caption, dcc.Input(text, kind), name, None, tip)


def slider(label: str, name: str, values: Sequence[float], value: float, unit: str) -> Component:
    """A slider over evenly spaced `values`."""
    step = values[1] - values[0] if len(values) > 1 else 1
    handle = dcc.Input(value, "range", min=values[0], max=values[-1], step=round(step, 9))
    readout = html.Output(f"{value:g} {unit}", **attributes(data_unit=unit))
    return _field(label, html.Div([handle, readout], className="slider"), name, None, None)


def segments(
    label: str, name: str, options: Mapping[str, str], value: str, tip: str | None = None
) -> Component:
    """A few choices side by side, each one click away."""
    choices = [
        link(text, Link(params={name: option or None}), "segment", aria_current=_is(option, value))
        for option, text in options.items()
    ]
    return _field(label, html.Div(choices, className="segments"), name, None, tip, html.Div)


def chips(
    label: str,
    name: str,
    options: Mapping[str, str],
    chosen: Sequence[str],
    tip: str | None = None,
    most_in_view: int = 8,
) -> Component:
    """Any number of `options`. Those beyond the first few wait in a list until chosen."""
    in_view = [*list(options)[:most_in_view], *chosen]

    def toggled(option: str) -> Link:
        return Link(params={name: [o for o in options if (o in chosen) != (o == option)]})

    body = [
        link(text, toggled(option), "chip", aria_current=_is(option in chosen, True))
        for option, text in options.items()
        if option in in_view
    ]
    if others := [html.Option(text, value=o) for o, text in options.items() if o not in in_view]:
        more = attributes(data_add_to=json.dumps(list(chosen)), aria_label=f"Add to {label}")
        body.append(html.Select([html.Option("Add…", value=""), *others], key=str(chosen), **more))
    return _field(label, html.Div(body, className="chips"), name, None, tip, html.Div)


def group(title: str, *fields: Component | None) -> Component:
    """Controls under a heading, for the side panel."""
    return html.Div([html.H2(title), *fields], className="group")


def folded(title: str, *fields: Component | None, changed: bool = False) -> Component:
    """Controls that are folded away. `changed` marks the heading while one of them is set."""
    heading = html.Summary([title, html.Span("set", className="badge") if changed else None])
    body = [heading, *fields]
    return html.Details(body, className="group", **attributes(data_fold=title))


def toolbar(*fields: Component | None) -> Component:
    """A row of controls among the cards, for choices that concern one section."""
    return html.Div(fields, className="toolbar full")


def _is(value: object, other: object) -> str | None:
    return "true" if value == other else None


def hint(text: str, action: Link) -> Component:
    """A quiet sentence with one thing to do about it."""
    return html.P([f"{text} ", link(action.label, action)], className="intro")


def row(*children: Component) -> Component:
    """Chips or buttons side by side."""
    return html.Div(children, className="chips field")
