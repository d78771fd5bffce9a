"""Which of the data's turbines a log means: `WTG 01`, `Nordpark T1` and `T01` are one."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from windash.scada.logs.vocabulary import columns_for, plain
from windash.scada.turbine import Turbine

Words = tuple[str, ...]
_ANY_TURBINE = "t|wt|wtg|wea|wec|wka|(wind)?turb(ine|ina)?|anlage|ag|aerogenerador|eolienne|风机"


def match_names(names: Iterable[str], turbines: Sequence[str]) -> dict[str, str]:
    """The turbine for each name that fits exactly one. A doubtful name is left out."""
    own = {turbine: _words(turbine) for turbine in turbines}
    equal, alike = {}, {}
    for name in names:
        words = _words(name)
        same = [name] if name in own else [t for t in own if own[t] == words]
        within = [t for t in own if _is_within(words, own[t]) or _is_within(own[t], words)]
        if len(same) == 1:
            equal[name] = same[0]
        elif len(within) == 1:
            alike[name] = within[0]
    # `North T1` and `South T1` cannot both be `T1`.
    claims = Counter([*alike.values(), *set(equal.values())])
    return equal | {name: turbine for name, turbine in alike.items() if claims[turbine] == 1}


def may_be(name: str, turbine: Turbine) -> bool:
    """Whether a lone turbine is called after its file only, and that does not gainsay `name`."""
    if columns_for("turbine", turbine.header):
        return False
    numbered = [
        {word for word, after in pairwise(_words(text)) if after.isdigit()}
        for text in (name, turbine.name)
    ]
    return not numbered[0] & numbered[1]


def _words(name: str) -> Words:
    """Words and numbers, without leading zeros, and with `t` for any word for a turbine."""
    words = [plain(w.lstrip("0") or "0") for w in re.findall(r"\d+|[^\W\d_]+", name)]
    words = [word for word in words if word not in ("no", "nr")]
    return tuple(
        "t" if after.isdigit() and re.fullmatch(_ANY_TURBINE, word) else word
        for word, after in pairwise([*words, ""])
    )


def _is_within(part: Words, whole: Words) -> bool:
    if len(part) == 1 and part[0].isdigit():  # a bare number must be the only one
        return [word for word in whole if word.isdigit()] == list(part)
    return bool(part) and any(whole[at : at + len(part)] == part for at in range(len(whole)))
