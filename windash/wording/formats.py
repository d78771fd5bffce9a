"""How numbers, dates, lists and intervals are written."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, timedelta

from windash.settings import DAY_S


def day_text(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def period_text(start: datetime, end: datetime) -> str:
    """To open a sentence: `In 2014`, `From 3 Mar to 27 Apr 2025`. The `end` is exclusive."""
    first, last = start.date(), (end - timedelta(milliseconds=1)).date()
    if first == last:
        return f"On {day_text(first)}"
    if first.year != last.year:
        return f"From {day_text(first)} to {day_text(last)}"
    if (first.month, first.day, last.month, last.day) == (1, 1, 12, 31):
        return f"In {first.year}"
    return f"From {first.day} {first:%b} to {day_text(last)}"


def joined(parts: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def format_span(seconds: float) -> str:
    """A rounded length of time: `45 s`, `2.5 h`, `12 days`."""
    for unit, length in (("days", DAY_S), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{round(seconds / length, int(seconds < 100 * length)):,g} {unit}"
    return f"{seconds:.3g} s"


def counted(count: int, noun: str) -> str:
    """`1 row`, `2,000 rows`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], limit: int = 40) -> str:
    """Names, each cut to a readable length, and not hundreds of them."""
    every = [name if len(name) <= 60 else f"{name[:59]}…" for name in names]
    more = f" and {len(every) - limit:,} more" if len(every) > limit else ""
    return ", ".join(every[:limit]) + more


def rounded(value: float) -> str:
    """Two significant digits: more would promise more than is known."""
    return number(float(f"{value:.2g}"), ",.12g")


def number(value: float, spec: str) -> str:
    """With a real minus sign."""
    text = format(value, spec)
    return f"−{text[1:]}" if text.startswith("-") else text


def less_or_more(percent: float, less: str = "less", more: str = "more") -> str:
    """`3.1% less`."""
    return f"{abs(percent):.{1 if abs(percent) < 20 else 0}f}% {less if percent < 0 else more}"


def likely(
    low: float, high: float, form: str | Callable[[float], str] = ".1f", unit: str = ""
) -> str:
    """Every 95% interval in a sentence: `likely 2.4 to 3.8 m/s`. `unit` includes its space."""
    ends = (form(end) if callable(form) else number(end, form) for end in (low, high))
    return f"likely {' to '.join(ends)}{unit}"


def change_text(
    percent: float, low: float, high: float, less: str = "less", more: str = "more"
) -> str:
    """`3.1% less (likely 2.4 to 3.8%)`."""
    if low > 100:
        return f"{1 + percent / 100:.1f} times as large ({likely(1 + low / 100, 1 + high / 100)})"
    if low * high < 0:
        interval = likely(low, high, lambda end: less_or_more(end, less, more))
    else:
        near, far = sorted((abs(low), abs(high)))
        interval = likely(near, far, ".1f" if abs(percent) < 20 else ".0f", "%")
    return f"{less_or_more(percent, less, more)} ({interval})"
