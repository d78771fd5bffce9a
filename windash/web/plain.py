"""Components as JSON for Dash, with all that no callback touches marked as plain.

Dash watches every component at every update, which made a page of 300 take a tenth of a second.
`assets/plain.js` draws a whole plain tree as one component.
"""

from typing import Any

import orjson
from dash import dcc
from dash.development.base_component import Component

_NOT_PROPS = {"available_properties", "available_wildcard_properties"}


def for_dash(content: Any) -> Any:
    """HTML and text boxes are plain, unless they have a pattern-matching id or hold one."""
    node, is_plain = _node(content)
    return _wrapped(node) if is_plain else node


def as_json(content: Any) -> bytes:
    """The text of what `for_dash` gave."""
    return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)


def _node(item: Any) -> tuple[Any, bool]:
    if isinstance(item, list | tuple):
        nodes = [_node(child) for child in item]
        if all(is_plain for _, is_plain in nodes):
            return [node for node, _ in nodes], True
        return [_wrapped(node) if is_plain else node for node, is_plain in nodes], False
    if not isinstance(item, Component):
        return item, not isinstance(item, dict)  # a dict has been through here already
    props = {k: v for k, v in vars(item).items() if k[0] != "_" and k not in _NOT_PROPS}
    is_plain = item._namespace == "dash_html_components" or isinstance(item, dcc.Input)
    is_plain = is_plain and not isinstance(props.get("id"), dict)
    if "children" in props:  # never wrapped here: some components give props to their child
        props["children"], are_plain = _node(props["children"])
        is_plain = is_plain and are_plain
    return {"namespace": item._namespace, "type": item._type, "props": props}, is_plain


def _wrapped(node: Any) -> Any:
    if not isinstance(node, list | dict):
        return node
    return {"namespace": "windash", "type": "Plain", "props": {"tree": node}}
