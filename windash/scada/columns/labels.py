"""Turbines' labels in the names of columns: the part that varies while the signals repeat.

Taking a label out of a name leaves a template, such as `pow_…`. Labels are turbines where they fill
the same templates of power and of wind speed, whatever they look like.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Sequence

from windash.scada.columns.key_vocabulary import FARM, PARTS, TURBINE_ID, VARIANTS
from windash.scada.columns.names import is_statistic, mentions, rank, tokens
from windash.scada.columns.vocabulary import MEAN

Template = tuple[str, ...]  # the text before a label, and after each place where it stands
MACHINE_ROLES = ("rotor_speed", "generator_speed", "pitch")
LEADS = ("power", "wind_speed", *MACHINE_ROLES)
UNIT_WORD = "号风机|号机组|号機|风机|机组|호기|号"
ATOM = re.compile(
    rf"\d+|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|{UNIT_WORD}|(?:(?!{UNIT_WORD})[^\W\d_A-Za-z])+"
)
_MOST_ATOMS = 12
_GAP = r"[\s_.:/\\|,#-]"
_AVERAGED_OVER = r"(?i)\d ?(s|secs?|m|mins?|h|hz|秒|分钟?)(?![a-z\d])"  # or a height


def label_key(label: str) -> str:
    """Equal for the spellings of one label: `WTG 01`, `wtg1`."""
    atoms = ATOM.findall(label.removesuffix(".0") if label[:-2].isdigit() else label)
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


def find_labels(names: Sequence[str]) -> dict[str, Template]:
    """The turbines' labels, each with the template in which it was found."""
    filled: dict[Template, dict[str, str]] = defaultdict(dict)  # by label, the name
    for name in names:
        if any(mentions(role, name) for role in LEADS):
            for label, template in splits(name, _MOST_ATOMS):
                filled[template].setdefault(label, name)
    signals = {
        template: role
        for template, labels in filled.items()
        if len(labels) > 1 or re.fullmatch(TURBINE_ID, next(iter(labels)))
        if (role := role_of(template))
    }
    return _choose({template: filled[template] for template in signals}, signals)


def splits(name: str, most_atoms: int) -> Iterator[tuple[str, Template]]:
    """Every way to take a label out of a name, with any repeats of it."""
    atoms = list(ATOM.finditer(name))[:40]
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


def joined(pieces: Sequence[str]) -> str:
    """What is left of a name, with the brackets and one separator around the label gone."""
    text = pieces[0]
    for piece in pieces[1:]:
        if re.search(r"[(\[]$", text) and re.match(r"[)\]]", piece):
            text, piece = text[:-1], piece[1:]
        text = re.sub(rf"{_GAP}+$", "", text) if re.match(rf"{_GAP}|$", piece) else text
        text += piece
    return re.sub(rf"^{_GAP}+", "", text).strip()


def role_of(template: Template) -> str | None:
    """The text before the label may be a site's name, which can spoil any signal's."""
    return _plain_role(template) or _plain_role(less_site(site_of(template), template))


def _plain_role(template: Template) -> str | None:
    return next((role for role in LEADS if rank(role, joined(template))), None)


def site_of(template: Template) -> str:
    """What may be a site's name: all before the label, or else `Farm1_` in `Farm1_Power_…`."""
    if _plain_role(("", *template[1:])):
        return template[0]
    first = re.match(rf"[^\W_]+{_GAP}+", template[0])
    return first[0] if first and is_farm(first[0]) else ""


def less_site(site: str, template: Template) -> Template:
    return template[0].removeprefix(site), *template[1:]


def is_variant(label: str, after: str, known: Container[str]) -> bool:
    """Whether a label tells apart versions of a signal: `max`, `30s`, or `T1_avg` beside T1."""

    def less_variant(found: re.Match[str]) -> str:
        word = found[0].lower()
        is_signal = len(word) > 3 and any(rank(role, word) for role in LEADS)
        return "" if is_signal or word in VARIANTS or word in MEAN or is_statistic(word) else word

    rest = re.sub(r"(?<![^\W_])[^\W\d_]+(?![^\W_]|[ _#-]?\d)", less_variant, label)
    if len(rest) < len(label) and (not ATOM.search(rest) or label_key(rest) in known):
        return True
    return any(found.start() < len(label) for found in re.finditer(_AVERAGED_OVER, label + after))


def _choose(
    filled: dict[Template, dict[str, str]], signals: dict[Template, str]
) -> dict[str, Template]:
    roles: dict[str, set[str]] = defaultdict(set)
    for template, labels in filled.items():
        for label in labels:
            roles[label_key(label)].add(signals[template])

    def is_turbine(label: str, siblings: int) -> bool:
        own = roles[label_key(label)]
        if found := re.fullmatch(TURBINE_ID, label):
            if found[1] and own < roles[label_key(label[len(found[1]) :])]:
                return False  # `Grid_T1` is one of T1's signals
            return not own.isdisjoint(LEADS[:2]) and not any(rank(r, label) for r in LEADS)
        head = re.match(rf"(.*\d){_GAP}+\D+$", label)  # `T1_x` is a version of T1's signal
        if head and (head[1].isdigit() or re.fullmatch(TURBINE_ID, head[1])):
            return False
        # With power alone, a label must not read like a phase or a sensor: `L1`, or `1` of three.
        found = re.fullmatch(r"([A-Za-z]{0,4})[-_]?(\d+)", label)
        is_numbered = found and found[1].lower() not in PARTS
        is_numbered = is_numbered and (not label.isdigit() or label[0] == "0" or siblings > 3)
        return "power" in own and (len(own) > 1 or bool(is_numbered))

    valid = {}
    for template, labels in filled.items():
        found = [label for label in labels if is_turbine(label, len(labels))]
        variants = [label for label in found if is_variant(label, template[1], roles)]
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
        has_id = are_words[0] and any(re.fullmatch(TURBINE_ID, label) for label in labels)
        return has_id, len(labels), *are_words, is_power, -sum(map(len, labels))

    leads: dict[str, Template] = {}
    keys: set[str] = set()

    def take(labels: Iterable[str], template: Template) -> None:
        """Not from the names of turbines that are known already."""
        for label in (label for label in labels if label_key(label) not in keys):
            parts = splits(filled[template][label], _MOST_ATOMS) if keys else ()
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
            others = [n for n in others if not is_variant(n, template[1], roles)]
            take((label for label in others if not is_farm(label)), template)
    return leads
