"""Results as bytes, without pickle: reading a stored result can never run code.

The layout is `MAGIC`, a CRC-32 of the rest, the length of a JSON tree, the tree, and the arrays'
raw memory. In the tree, a JSON list is `[kind, ...]` and everything else stands for itself.
"""

import dataclasses
import datetime as dt
import enum
import importlib
import json
import struct
import zlib
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.internals import create_dataframe_from_blocks
from pydantic import BaseModel

from windash.base import Note

MAGIC = b"windash1"  # the last byte is the format's version
_HEAD = struct.Struct("<8sII")
_ALIGNMENT = 16
_COLLECTIONS = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
_MOMENTS: dict[str, Any] = {kind.__name__: kind for kind in (dt.datetime, dt.date, dt.time)}


def encode(value: Any) -> bytes:
    """Raises a `TypeError` for a value that would not come back as it was."""
    writer = _Writer()
    tree = json.dumps(writer.node(value), separators=(",", ":")).encode()
    tree += b" " * (-len(tree) % _ALIGNMENT)
    checksum = zlib.crc32(writer.memory, zlib.crc32(tree))
    return b"".join((_HEAD.pack(MAGIC, checksum, len(tree)), tree, writer.memory))


def decode(data: bytes) -> Any:
    """Raises a `ValueError` for damaged bytes, another version, or a class that has changed."""
    try:
        magic, checksum, tree_length = _HEAD.unpack_from(data)
        body = memoryview(data)[_HEAD.size :]
        if magic != MAGIC or zlib.crc32(body) != checksum:
            raise ValueError("wrong version or checksum")
        return _Reader(bytearray(body[tree_length:])).value(json.loads(bytes(body[:tree_length])))
    except Exception as error:
        raise ValueError(f"Not a stored result: {error}") from error


class _Writer:
    def __init__(self) -> None:
        self.memory = bytearray()

    def span(self, data: bytes) -> list[int]:
        start = len(self.memory)
        self.memory += data
        self.memory += bytes(-len(data) % _ALIGNMENT)
        return [start, start + len(data)]

    def node(self, value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (bool, int, float, str):
            return value
        if kind is Note:
            return ["note", value.kind, self.node(value.facts)]
        if kind in _COLLECTIONS.values():
            return [kind.__name__, *map(self.node, value)]
        if kind is bytes:
            return ["bytes", *self.span(value)]
        if kind is np.ndarray:
            return self.array(value)
        if isinstance(value, np.generic):
            return ["scalar", self.array(np.asarray(value))]
        if isinstance(value, Mapping):
            return ["dict", *([self.node(key), self.node(item)] for key, item in value.items())]
        if kind in _MOMENTS.values():
            return [kind.__name__, value.isoformat()]
        if kind is dt.timedelta:
            return ["timedelta", value.days, value.seconds, value.microseconds]
        if kind.__module__.partition(".")[0] == "pandas":
            return self.pandas(value)
        return self.instance(value)

    def array(self, array: np.ndarray) -> list[Any]:
        if array.dtype == object:
            return ["objects", array.shape, *map(self.node, array.flat)]
        if array.dtype.kind not in "biufcmMSU":
            raise TypeError(f"An array of {array.dtype} cannot be stored")
        return ["array", array.dtype.str, array.shape, *self.span(array.tobytes())]

    def pandas(self, value: Any) -> list[Any]:
        if value is pd.NA or value is pd.NaT:
            return ["NA" if value is pd.NA else "NaT"]
        if isinstance(value, pd.Timestamp | pd.Timedelta):
            return ["first", self.column(pd.Series([value]))]
        if isinstance(value, pd.DataFrame):
            columns = [self.column(column) for _, column in value.items()]
            return ["frame", self.node(value.index), self.node(value.columns), *columns]
        if isinstance(value, pd.Series):
            return ["series", self.node(value.index), self.node(value.name), self.column(value)]
        if isinstance(value, pd.RangeIndex):
            return ["range_index", self.node(value.name), value.start, value.stop, value.step]
        if isinstance(value, pd.MultiIndex):
            return ["levels", *(self.node(value.get_level_values(i)) for i in range(value.nlevels))]
        if isinstance(value, pd.Index):
            return ["index", self.node(value.name), self.column(value)]
        raise TypeError(f"A {type(value).__name__} cannot be stored")

    def column(self, values: "pd.Series | pd.Index") -> list[Any]:
        if isinstance(values.dtype, np.dtype):
            return self.array(values.to_numpy())
        if isinstance(values.dtype, pd.CategoricalDtype):
            codes, categories = self.array(values.array.codes), self.node(values.dtype.categories)
            return ["categorical", codes, categories, values.dtype.ordered]
        table = pa.table({"values": pa.array(values.array)})
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, table.schema) as stream:
            stream.write_table(table)
        return ["arrow", str(values.dtype), *self.span(sink.getvalue().to_pybytes())]

    def instance(self, value: Any) -> list[Any]:
        kind = type(value)
        name = f"{kind.__module__}:{kind.__qualname__}"
        if not name.startswith("windash.") or "<locals>" in name:
            raise TypeError(f"A {name} cannot be stored: only windash's own classes can")
        if isinstance(value, enum.Enum):
            return ["enum", name, value.name]
        return [
            "object",
            name,
            {field: self.node(getattr(value, field)) for field in _fields(kind)},
        ]


class _Reader:
    def __init__(self, memory: bytearray) -> None:
        self.memory = memoryview(memory)

    def value(self, node: Any) -> Any:
        if not isinstance(node, list):
            return node
        match node:
            case [kind, *items] if kind in _COLLECTIONS:
                return _COLLECTIONS[kind](map(self.value, items))
            case ["array", dtype, shape, start, end]:
                return np.frombuffer(self.memory[start:end], dtype).reshape(shape)
            case ["object", name, fields]:
                return _build(_own_class(name), {k: self.value(v) for k, v in fields.items()})
            case ["note", kind, facts]:
                return Note(kind, **self.value(facts))
            case ["dict", *pairs]:
                return {self.value(key): self.value(item) for key, item in pairs}
            case ["scalar", array]:
                return self.value(array)[()]
            case ["objects", shape, *items]:
                return np.fromiter(map(self.value, items), object, len(items)).reshape(shape)
            case ["bytes", start, end]:
                return bytes(self.memory[start:end])
            case [kind, text] if kind in _MOMENTS:
                return _MOMENTS[kind].fromisoformat(text)
            case ["timedelta", days, seconds, microseconds]:
                return dt.timedelta(days, seconds, microseconds)
            case ["enum", name, member]:
                return _own_class(name).__members__[member]
        return self.pandas(node)

    def pandas(self, node: list[Any]) -> Any:
        match node:
            case ["frame", index, labels, *columns]:
                arrays = list(map(self.value, columns))
                return create_dataframe_from_blocks(
                    _blocks(arrays), self.value(index), self.value(labels)
                )
            case ["series", index, name, column]:
                series = self.series(column)
                series.index, series.name = self.value(index), self.value(name)
                return series
            case ["range_index", name, start, stop, step]:
                return pd.RangeIndex(start, stop, step, name=self.value(name))
            case ["index", name, column]:
                values = self.value(column)
                return pd.Index(values, values.dtype, name=self.value(name), tupleize_cols=False)
            case ["levels", *levels]:
                return pd.MultiIndex.from_arrays(list(map(self.value, levels)))
            case ["categorical", codes, categories, ordered]:
                return pd.Categorical.from_codes(self.value(codes), self.value(categories), ordered)
            case ["arrow", dtype, start, end]:
                column = pa.ipc.open_stream(bytes(self.memory[start:end])).read_all()["values"]
                return pd.api.types.pandas_dtype(dtype).__from_arrow__(column)
            case ["first", column]:
                return self.series(column).iloc[0]
            case ["NA"]:
                return pd.NA
            case ["NaT"]:
                return pd.NaT
        raise ValueError(f"unknown kind {node[0]!r}")

    def series(self, node: list[Any]) -> pd.Series:
        values = self.value(node)
        return pd.Series(values, dtype=values.dtype, copy=False)


def _blocks(columns: list[Any]) -> list[tuple[Any, np.ndarray]]:
    """One block for each numpy type: such a frame is built, and filtered, ten times as fast."""
    blocks, places = [], defaultdict(list)
    for place, column in enumerate(columns):
        if isinstance(column, np.ndarray):
            places[column.dtype].append(place)
        else:
            blocks.append((column, np.array([place])))
    return blocks + [(np.stack([columns[p] for p in at]), np.array(at)) for at in places.values()]


def _fields(kind: type) -> tuple[str, ...]:
    if dataclasses.is_dataclass(kind):
        return tuple(field.name for field in dataclasses.fields(kind))
    if issubclass(kind, BaseModel):
        return tuple(kind.model_fields)
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return kind._fields
    raise TypeError(f"A {kind.__name__} cannot be stored: make it a dataclass")


def _own_class(name: str) -> Any:
    module, _, path = name.partition(":")
    if not module.startswith("windash.") or "__" in module:
        raise ValueError(f"{name} is not one of windash's classes")
    found: Any = importlib.import_module(module)
    for part in path.split("."):
        found = getattr(found, part)
    if not isinstance(found, type) or found.__module__ != module:
        raise ValueError(f"{name} is not one of windash's classes")
    return found


def _build(kind: type, values: dict[str, Any]) -> Any:
    """The instance as it was stored: no `__init__` or validator runs a second time."""
    if tuple(values) != _fields(kind):
        raise ValueError(f"the fields of {kind.__name__} have changed")
    if issubclass(kind, BaseModel):
        return kind.model_construct(**values)
    if issubclass(kind, tuple):
        return tuple.__new__(kind, values.values())
    instance: Any = object.__new__(kind)
    for name, value in values.items():
        object.__setattr__(instance, name, value)
    return instance
