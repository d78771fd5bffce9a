"""What the names of files say: their signal, or their turbine."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile

import numpy as np

from windash.base import Floats, Ints
from windash.scada.clock.stamps import Longs
from windash.scada.columns.key_vocabulary import TURBINE_WORD
from windash.scada.columns.labels import is_farm, label_key

CLASHING_SHARE = 0.2  # of the times: more is not a logger's hiccup, but several records mixed up
_DATE = r"(?<![A-Za-z\d])(19|20)\d\d(?:[-_. ]?\d\d){0,5}(?!\d)"
_NAMED = r"[A-Z][a-z]+_"
_SAMPLE_ROWS = 100_000


def signal_in(stem: str) -> str:
    """`Wind_Speed_2023-03` less its date."""
    return re.sub(_DATE, "", stem).strip(" _-.")


def turbine_id(name: str, gap: str = "") -> str | None:
    """The likes of `WTG07` in a file's path. `gap` is what may stand before the number."""
    pattern = rf"(?i)(?<![^\W_])(?:{TURBINE_WORD}){gap}(?!(?:19|20)\d\d)\d{{1,4}}(?![^\W_])"
    return found[0] if (found := re.search(pattern, name)) else None


class Clashes:
    """Tells whether files that are taken as one turbine have different readings at one time."""

    def __init__(self, files: Ints, times: Longs, tags: Floats | None, values: Floats) -> None:
        """`files` holds the first row of each file."""
        is_kept = ~np.isnan(values)
        if (stride := len(times) // _SAMPLE_ROWS) > 1:  # the same times of every file
            is_kept &= times % (stride * 7919 | 1) < 7919
        rows = np.flatnonzero(is_kept)
        self._file, self._values = files.searchsorted(rows, "right") - 1, values[rows]
        self._what = [times[rows], *([] if tags is None else [tags[rows]])]

    def __call__(self, labels: Sequence[str]) -> bool:
        owner = np.unique([*map(label_key, labels)], return_inverse=True)[1][self._file]
        order = np.lexsort([*self._what, owner])
        values, owner = self._values[order], owner[order]
        again = np.logical_and.reduce(
            [np.diff(x) == 0 for x in (owner, *(w[order] for w in self._what))]
        )
        differ = again & (np.diff(self._file[order]) != 0)
        differ &= ~np.isclose(values[1:], values[:-1], rtol=1e-3, atol=1e-6)
        conflicts, times = (np.bincount(owner[1:], mask, len(labels)) for mask in (differ, ~again))
        return bool((conflicts > np.maximum(2, CLASHING_SHARE * times)).any())


def label_files(paths: Sequence[str], clash: Callable[[Sequence[str]], bool]) -> list[str]:
    """The part of these paths, less suffixes, that makes the fewest turbines without a clash."""
    own = [path for path in paths if not is_farm(path)]
    own = own if 2 * len(own) > len(paths) else list(paths)
    found = (dict(zip(own, way, strict=True)) for way in _ways(own))
    ways = [[way.get(path, path) for path in paths] for way in found]
    ways = [way for way in ways if len({*map(label_key, way)}) > 1]
    ways.sort(key=lambda way: len({*map(label_key, way)}))
    numbered = [
        f"{path} #{n}" if path in paths[: n - 1] else path for n, path in enumerate(paths, 1)
    ]
    return next((way for way in ways if not clash(way)), numbered)


def _ways(paths: Sequence[str]) -> Iterator[list[str]]:
    if all(ids := [turbine_id(path, "[ _-]?") or "" for path in paths]):
        yield ids
    yield _own_parts([path.rpartition("/")[0] or path for path in paths])
    yield _own_parts([signal_in(path) or path for path in paths])
    for separator in ("[_./]+", r"[\W_]+"):
        words = [re.split(separator, path) for path in paths]
        for at in (*range(8), *range(-1, -9, -1)):
            if all(-len(own) <= at < len(own) for own in words):
                yield [own[at] for own in words]
    yield _own_parts(paths)


def _own_parts(names: Sequence[str]) -> list[str]:
    """Less the words that all have, but `Kelmarsh_1` keeps the word before its number."""
    words = [re.split(r"(?<=[_./=])|(?=[_./=])", name) for name in names]
    start = _in_common(words)
    end = _in_common([own[start:][::-1] for own in words])
    parts = ["".join(own[start : len(own) - end]) for own in words]
    if (
        all(map(str.isdigit, parts))
        and start > 1
        and re.fullmatch(_NAMED, "".join(words[0][start - 2 : start]))
    ):
        parts = ["".join(words[0][start - 2 : start]) + part for part in parts]
    return parts if all(parts) else list(names)


def _in_common(lists: Sequence[Sequence[str]]) -> int:
    return len([*takewhile(lambda words: len(set(words)) == 1, zip(*lists, strict=False))])
