"""Each turbine's columns, by the labels in their names."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from windash.scada.columns.key_vocabulary import TURBINE_ID, TURBINE_WORD
from windash.scada.columns.labels import (
    ATOM,
    LEADS,
    MACHINE_ROLES,
    UNIT_WORD,
    Template,
    find_labels,
    is_variant,
    joined,
    label_key,
    less_site,
    role_of,
    site_of,
    splits,
)
from windash.scada.columns.names import rank
from windash.scada.columns.units import is_unit


@lru_cache(maxsize=8)
def split_turbines(names: tuple[str, ...]) -> dict[str, dict[str, str]]:
    """Each turbine's columns, by their names less the turbine's. Empty unless there are two."""
    if len(leads := find_labels(names)) < 2:
        return {}
    turbines = _share_out(names, leads)
    return {} if _is_one_machine(names, turbines) else _own_parts(turbines)


def _share_out(names: Sequence[str], leads: dict[str, Template]) -> dict[str, dict[str, str]]:
    """Give each name to the label in it. In `pitch_1_2`, that is where the leads have theirs."""
    by_key = {label_key(label): label for label in leads}
    most_atoms = max(len(ATOM.findall(label)) for label in leads) + 1
    options = {
        name: [
            (by_key[key], template)
            for label, template in splits(name, most_atoms)
            if (key := label_key(label)) in by_key
        ]
        for name in names
    }
    fills = Counter(template for found in options.values() for _, template in found)
    owned: dict[str, dict[str, Template]] = {label: {} for label in sorted(leads)}

    def merit(option: tuple[str, Template]) -> tuple[int, ...]:
        label, (before, *_, after) = option
        is_placed = before == leads[label][0] or after == leads[label][-1]
        return is_placed, len(label), fills[option[1]]

    for name, found in options.items():
        if found:
            label, template = best = max(found, key=merit)
            if len(label) > 1 or merit(best)[0] or fills[template] > 1:
                owned[label][name] = template
    return dict(_shortened(label, own, leads[label]) for label, own in owned.items())


def _shortened(label: str, own: dict[str, Template], lead: Template) -> tuple[str, dict[str, str]]:
    """A turbine's label as people write it, and its columns by their signals' names."""
    site, before, after = site_of(lead), "", ""
    if 3 * sum(first.startswith(site) for first, *_ in own.values()) < 2 * len(own):
        site = ""
    if label.isdigit() and (word := re.search(r"([^\W\d_]+)[ _#-]*$", lead[0])):  # `Kelmarsh 1`
        is_name = all(first.endswith(word[0]) for first, *_ in own.values())
        is_name &= bool(role_of((lead[0].removesuffix(word[0]), *lead[1:])))
        is_name &= not is_variant(word[1], "", ()) and not is_unit(word[1]) and len(own) > 1
        before = word[0] if is_name or re.fullmatch(f"(?i){TURBINE_WORD}", word[1]) else ""
    if unit := re.match(f"#?({UNIT_WORD})", lead[1]):  # `1号风机`
        after = unit[0]
    shorts: dict[str, str] = {}
    for name, template in own.items():
        *firsts, last = less_site(site, template)
        pieces = [*(first.removesuffix(before) for first in firsts), last.removeprefix(after)]
        shorts.setdefault(joined(pieces), name)
    return before + label + after, _less_common_path(shorts)


def _less_common_path(shorts: dict[str, str]) -> dict[str, str]:
    """`DMAV.Power` and `DMAV.Wind speed` are `Power` and `Wind speed`."""
    folders = {short.partition(".")[0] for short in shorts}
    rests = {short.partition(".")[2]: name for short, name in shorts.items()}
    if len(folders) > 1 or len(shorts) < 2 or not all(rest[:1].isalpha() for rest in rests):
        return shorts
    pairs = zip(shorts, rests, strict=True)
    is_same = all(bool(rank(r, a)) == bool(rank(r, b)) for a, b in pairs for r in LEADS)
    return rests if is_same else shorts


def _is_one_machine(names: Sequence[str], turbines: dict[str, dict[str, str]]) -> bool:
    """With one rotor and one pitch for all labels, these number sensors and not turbines."""
    if any(re.fullmatch(TURBINE_ID, label) for label in turbines):
        return False
    owned = {name: short for own in turbines.values() for short, name in own.items()}
    machine = [n for n in names if any(rank(role, owned.get(n, n)) for role in MACHINE_ROLES)]
    return bool(machine) and owned.keys().isdisjoint(machine)


def _own_parts(turbines: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
    """`NORD.L1.V1` and `SUD.L2.V4` are `V1` and `V4`."""
    ends = [re.split(r"[./:\\|]|_(?=[A-Za-z]+\d+$)", label)[-1] for label in turbines]
    if len({*map(label_key, ends)}) == len(ends) and not any(map(str.isdigit, ends)):
        return dict(zip(ends, turbines.values(), strict=True))
    return turbines
