"""Sentences on who changed a dataset, and how."""

from datetime import datetime, timedelta

from windash.scada import ReadOptions
from windash.scada.additions.merge import Gain
from windash.scada.record import ROLES
from windash.wording.formats import counted, day_text, listed
from windash.wording.setting_names import READING_LABELS


def corrections_text(options: ReadOptions) -> str:
    """`power in MW; “Time zone: Europe/Berlin”`."""

    def label(role: str) -> str:
        return ROLES[role].label.lower() if role in ROLES else role

    parts = [
        f"{label(role)} from the column “{name}”" if name else f"no {label(role)} column"
        for role, name in options.columns.items()
    ]
    parts += [f"{label(role)} in {unit}" for role, unit in options.units.items()]
    others = options.model_dump(exclude_defaults=True, exclude={"columns", "units", "max_size_gb"})
    for name, value in others.items():
        subject = READING_LABELS.get(name, name.replace("_", " ").capitalize())
        parts.append(f"“{subject}”" if value is True else f"“{subject}: {value}”")
    return "; ".join(parts) or "no corrections"


def gain_text(gain: Gain) -> str:
    """`144 rows, from 1 Mar 2025 to 2 Mar 2025`."""
    first, last = (
        day_text(datetime(1970, 1, 1) + timedelta(milliseconds=ms))
        for ms in (gain.start_ms, gain.end_ms - 1)
    )
    period = f"on {first}" if first == last else f"from {first} to {last}"
    whose = f" for {listed(gain.turbines, 5)}" if gain.turbines else ""
    return f"{counted(gain.rows, 'row')}{whose}, {period}"


def moment_text(when: datetime) -> str:
    """A time on the server's clock, which is kept in UTC."""
    return f"{day_text(when)}, {when:%H:%M} UTC"


def by_whom(who: str | None) -> str:
    return f" by {who}" if who else ""


def changed_meanwhile(who: str | None, options: ReadOptions) -> str:
    return (
        f"{who or 'A colleague'} changed how this dataset is read since your link was made. "
        f"It is now read with {corrections_text(options)}. Your change was not applied. "
        "Check it, and apply it again if you still want it."
    )
