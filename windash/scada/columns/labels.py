"""Turbines' labels in the names of columns: the part that varies while the signals repeat.

Taking a label out of a name leaves a template, such as `pow_…`. Labels are turbines where they fill
the same templates of power and of wind speed, whatever they look like.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from functools import lru_cache

from windash.scada.columns.key_vocabulary import FARM, PARTS, TURBINE_ID, TURBINE_WORD, VARIANTS
from windash.scada.columns.names import is_statistic, mentions, rank, tokens
from windash.scada.columns.units import is_unit
from windash.scada.columns.vocabulary import MEAN

Template = tuple[str, ...]  # the text before a label, and after each place where it stands
MACHINE_ROLES = ("rotor_speed", "generator_speed", "pitch")
_LEADS = ("power", "wind_speed", *MACHINE_ROLES)
_UNIT_WORD = "号风机|号机组|号機|风机|机组|호기|号"
_ATOM = re.compile(
    rf"\d+|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|{_UNIT_WORD}|(?:(?!{_UNIT_WORD})[^\W\d_A-Za-z])+"
)
_MOST_ATOMS = 12
_GAP = r"[\s_.:/\\|,#-]"
_AVERAGED_OVER = r"(?i)\d ?(s|secs?|m|mins?|h|hz|秒|分钟?)(?![a-z\d])"  # or a height


def label_key(label: str) -> str:
    """Equal for the spellings of one label: `WTG 01`, `wtg1`."""
    atoms = _ATOM.findall(label.removesuffix(".0") if label[:-2].isdigit() else label)
    return "".join(f"<{int(a[:30])}>" if a.isdecimal() else a.casefold() for a in atoms) or label


def is_farm(label: str) -> bool:
    """Whether a label stands for the whole farm, a mast or a meter."""
    return not FARM.isdisjoint(tokens(label)) and not re.fullmatch(TURBINE_ID, label)


def farms_among(labels: Collection[str]) -> set[str]:
    """Among numbered turbines, `Kelmarsh Farm` is none. Among named ones, `Park Lane` is one."""
    are_numbered = any(map(shape_of, labels))
    found = (label for label in labels if is_farm(label) and not label[-1].isdigit())
    return {label for label in found if are_numbered or set(tokens(label)) <= FARM | {"wind"}}


def shape_of(label: str) -> str:
    """Equal for labels of one kind: `T01` and `T7`, or any two words."""
    return re.sub(r"\d+", "0", label) if re.search(r"\d", label) else ""


@lru_cache(maxsize=8)
def split_turbines(names: tuple[str, ...]) -> dict[str, dict[str, str]]:
    """Each turbine's columns, by their names less the turbine's. Empty unless there are two."""
    filled: dict[Template, dict[str, str]] = defaultdict(dict)  # by label, the name
    for name in names:
        if any(mentions(role, name) for role in _LEADS):
            for label, template in _splits(name, _MOST_ATOMS):
                filled[template].setdefault(label, name)
    signals = {
        template: role
        for template, labels in filled.items()
        if len(labels) > 1 or re.fullmatch(TURBINE_ID, next(iter(labels)))
        if (role := _role_of(template))
    }
    leads = _choose({template: filled[template] for template in signals}, signals)
    if len(leads) < 2:
        return {}
    turbines = _share_out(names, leads)
    return {} if _is_one_machine(names, turbines) else _own_parts(turbines)


def _splits(name: str, most_atoms: int) -> Iterator[tuple[str, Template]]:
    """Every way to take a label out of a name, with any repeats of it."""
    atoms = list(_ATOM.finditer(name))[:40]
    for first, start in enumerate(atoms):
        if first and start[0].isdecimal() and _numbers_a_part(atoms[first - 1], start):
            continue
        for end in atoms[first : first + min(most_atoms, len(atoms) - 1)]:
            label = name[start.start() : end.end()]
            if len(label) > 1 and name.count(label) > 1:
                edge = r"\d" if label[-1].isdigit() else "[a-z]"
                if len(pieces := re.split(rf"(?<!\d){re.escape(label)}(?!{edge})", name)) > 2:
                    yield label, tuple(pieces)
                    continue
            yield label, (name[: start.start()], name[end.end() :])


def _numbers_a_part(word: re.Match[str], number: re.Match[str]) -> bool:
    """`L1`, `Blade 2`, `F32`; but `P1` and `Power1` may be a turbine's power."""
    is_glued = word.end() == number.start() and len(word[0]) < 3 and word.start() > 0
    return word[0].lower() in PARTS or (is_glued and word[0].isascii() and not word[0].islower())


def _joined(pieces: Sequence[str]) -> str:
    """What is left of a name, with the brackets and one separator around the label gone."""
    text = pieces[0]
    for piece in pieces[1:]:
        if re.search(r"[(\[]$", text) and re.match(r"[)\]]", piece):
            text, piece = text[:-1], piece[1:]
        text = re.sub(rf"{_GAP}+$", "", text) if re.match(rf"{_GAP}|$", piece) else text
        text += piece
    return re.sub(rf"^{_GAP}+", "", text).strip()


def _role_of(template: Template) -> str | None:
    """The text before the label may be a site's name, which can spoil any signal's."""
    return _plain_role(template) or _plain_role(_less(_site(template), template))


def _plain_role(template: Template) -> str | None:
    return next((role for role in _LEADS if rank(role, _joined(template))), None)


def _site(template: Template) -> str:
    """What may be a site's name: all before the label, or else `Farm1_` in `Farm1_Power_…`."""
    if _plain_role(("", *template[1:])):
        return template[0]
    first = re.match(rf"[^\W_]+{_GAP}+", template[0])
    return first[0] if first and is_farm(first[0]) else ""


def _less(site: str, template: Template) -> Template:
    return template[0].removeprefix(site), *template[1:]


def _is_variant(label: str, after: str, known: Container[str]) -> bool:
    """Whether a label tells apart versions of a signal: `max`, `30s`, or `T1_avg` beside T1."""

    def less_variant(found: re.Match[str]) -> str:
        word = found[0].lower()
        is_signal = len(word) > 3 and any(rank(role, word) for role in _LEADS)
        return "" if is_signal or word in VARIANTS or word in MEAN or is_statistic(word) else word

    rest = re.sub(r"(?<![^\W_])[^\W\d_]+(?![^\W_]|[ _#-]?\d)", less_variant, label)
    if len(rest) < len(label) and (not _ATOM.search(rest) or label_key(rest) in known):
        return True
    return any(found.start() < len(label) for found in re.finditer(_AVERAGED_OVER, label + after))


def _choose(
    filled: dict[Template, dict[str, str]], signals: dict[Template, str]
) -> dict[str, Template]:
    """The turbines' labels, each with the template in which it was found."""
    roles: dict[str, set[str]] = defaultdict(set)
    for template, labels in filled.items():
        for label in labels:
            roles[label_key(label)].add(signals[template])

    def is_turbine(label: str) -> bool:
        own = roles[label_key(label)]
        if found := re.fullmatch(TURBINE_ID, label):
            if found[1] and own < roles[label_key(label[len(found[1]) :])]:
                return False  # `Grid_T1` is one of T1's signals
            return not own.isdisjoint(_LEADS[:2]) and not any(rank(r, label) for r in _LEADS)
        head = re.match(rf"(.*\d){_GAP}+\D+$", label)  # `T1_x` is a version of T1's signal
        if head and (head[1].isdigit() or re.fullmatch(TURBINE_ID, head[1])):
            return False
        is_numbered = re.fullmatch(r"0\d+|[A-Za-z]{1,4}[-_]?\d\d+", label)
        return "power" in own and (len(own) > 1 or bool(is_numbered))

    valid = {}
    for template, labels in filled.items():
        found = [label for label in labels if is_turbine(label)]
        variants = [label for label in found if _is_variant(label, template[1], roles)]
        if variants == ["Max"]:
            variants = []  # without a minimum or a mean beside it, it is a name
        farms = farms_among(found)
        valid[template] = [
            label
            for label in found
            if label not in variants and label not in farms
            if shape_of(label) or len(variants) < 2  # among statistics, a word is one more
        ]

    def merit(template: Template) -> tuple[int, ...]:
        are_words = (not template[0][-1:].isalnum(), not template[1][:1].isalnum())
        labels, is_power = valid[template], signals[template] == "power"
        has_id = any(re.fullmatch(TURBINE_ID, label) for label in labels)
        return has_id, len(labels), *are_words, is_power, -sum(map(len, labels))

    leads: dict[str, Template] = {}
    keys: set[str] = set()

    def take(labels: Iterable[str], template: Template) -> None:
        """Not from the names of turbines that are known already."""
        for label in (label for label in labels if label_key(label) not in keys):
            parts = _splits(filled[template][label], _MOST_ATOMS) if keys else ()
            if not any(label_key(part) in keys for part, _ in parts):
                leads[label] = template
        keys.update(map(label_key, leads))

    for template in sorted((t for t in valid if valid[t]), key=merit, reverse=True):
        take(valid[template], template)
    shapes = {shape_of(label) for label in leads} if len(leads) > 1 else set()
    for template, labels in filled.items():  # turbines that lack a signal
        if shapes and not leads.keys().isdisjoint(labels):
            is_open = len(shapes) > 1 and signals[template] == "power"
            others = [n for n in labels if n not in leads and (is_open or shape_of(n) in shapes)]
            others = [n for n in others if not _is_variant(n, template[1], roles)]
            take((label for label in others if not is_farm(label)), template)
    return leads


def _share_out(names: Sequence[str], leads: dict[str, Template]) -> dict[str, dict[str, str]]:
    """Give each name to the label in it. In `pitch_1_2`, that is where the leads have theirs."""
    by_key = {label_key(label): label for label in leads}
    most_atoms = max(len(_ATOM.findall(label)) for label in leads) + 1
    options = {
        name: [
            (by_key[key], template)
            for label, template in _splits(name, most_atoms)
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
    site, before, after = _site(lead), "", ""
    if 3 * sum(first.startswith(site) for first, *_ in own.values()) < 2 * len(own):
        site = ""
    if label.isdigit() and (word := re.search(r"([^\W\d_]+)[ _#-]*$", lead[0])):  # `Kelmarsh 1`
        is_name = all(first.endswith(word[0]) for first, *_ in own.values())
        is_name &= bool(_role_of((lead[0].removesuffix(word[0]), *lead[1:])))
        is_name &= not _is_variant(word[1], "", ()) and not is_unit(word[1]) and len(own) > 1
        before = word[0] if is_name or re.fullmatch(f"(?i){TURBINE_WORD}", word[1]) else ""
    if label.isdigit() and (unit := re.match(f"#?({_UNIT_WORD})", lead[1])):  # `1号风机`
        after = unit[0]
    shorts: dict[str, str] = {}
    for name, template in own.items():
        *firsts, last = _less(site, template)
        pieces = [*(first.removesuffix(before) for first in firsts), last.removeprefix(after)]
        shorts.setdefault(_joined(pieces), name)
    return before + label + after, _less_common_path(shorts)


def _less_common_path(shorts: dict[str, str]) -> dict[str, str]:
    """`DMAV.Power` and `DMAV.Wind speed` are `Power` and `Wind speed`."""
    folders = {short.partition(".")[0] for short in shorts}
    rests = {short.partition(".")[2]: name for short, name in shorts.items()}
    if len(folders) > 1 or len(shorts) < 2 or not all(rest[:1].isalpha() for rest in rests):
        return shorts
    pairs = zip(shorts, rests, strict=True)
    is_same = all(bool(rank(r, a)) == bool(rank(r, b)) for a, b in pairs for r in _LEADS)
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
