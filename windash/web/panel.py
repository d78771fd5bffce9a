"""The groups of settings that pages put in their side panel."""

from collections.abc import Mapping
from typing import NamedTuple

from dash.development.base_component import Component

from windash.base import Note
from windash.figures.blocks import Link
from windash.scada.record import ROLES, Channel, Source
from windash.settings import (
    FIELD_OF,
    NO_CONDITION,
    SERIES_FIELDS,
    STATE_FIELDS,
    Settings,
    format_duration,
)
from windash.studies.analysis import Analysis
from windash.studies.jumps.study import jumps
from windash.studies.power_curve.study import power_curve
from windash.studies.series import GUST_WINDOW_S, SLOWEST_STEP_S, power_too_slow
from windash.studies.states.study import states
from windash.web import controls as ui
from windash.web.view import View

_PRESETS = {
    "Power on wind": ("power", "wind_speed"),
    "Torque on speed": ("torque", "generator_speed"),
    "Rotor speed alone": ("rotor_speed", NO_CONDITION),
}
_MAIN_ROLES = [k for k, role in ROLES.items() if not role.is_angle and k != "wind_speed_std"]
_STANDSTILL = {"": "Set apart", "cluster": "Cluster too"}


class _StatesInUse(NamedTuple):
    variables: tuple[str, ...]
    epoch_s: float
    number: int


def _states_in_use(analysis: Analysis) -> _StatesInUse:
    found = states(analysis)
    return _StatesInUse(found.variables, found.epoch_s, found.count)


def _default_bandwidths(analysis: Analysis) -> Mapping[str, float]:
    return _curve_bandwidths(analysis.using(bandwidths=()))


def _curve_bandwidths(analysis: Analysis) -> Mapping[str, float]:
    return power_curve(analysis).bandwidths


def _jump_bandwidths(analysis: Analysis) -> Mapping[str, float]:
    return jumps(analysis).bandwidths


def tip(name: str) -> str | None:
    """A setting's description, for hovering over its label."""
    return Settings.model_fields[FIELD_OF[name]].description


def setting_entry(view: View, label: str, name: str, placeholder: str = "") -> Component:
    return ui.entry(label, name, view.text(name), placeholder, tip(name))


def setting_segments(view: View, label: str, name: str, options: Mapping[str, str]) -> Component:
    """The first option is the default."""
    return ui.segments(label, name, options, view.choice(name, list(options)), tip(name))


def state_choice(view: View, with_all: bool = True, label: str = "State") -> tuple[str, Component]:
    """The parameter `state`, and a control for it."""
    palette = view.palette
    options = {state: palette.name(state) for state in palette.states[0 if with_all else 1 :]}
    chosen = view.choice("state", list(options))
    return chosen, ui.segments(label, "state", options, chosen)


def state_settings(view: View) -> Component:
    found = view.peek(_states_in_use, STATE_FIELDS)
    channels = _channels(view)
    asked = [name for text in view.params.get("variables", []) for name in _listed(text, channels)]
    chosen = list(found.variables) if found else asked
    counts = {str(count): str(count) for count in range(2, 9)}
    epoch = format_duration(found.epoch_s) if found else "automatic"
    options = {key: channel.label for key, channel in channels.items()}
    in_view = sum(key in _MAIN_ROLES and key != "torque" for key in channels)
    return ui.group(
        "States",
        ui.chips("Variables", "variables", options, chosen, tip("variables"), max(in_view, 3)),
        setting_entry(view, "Epoch length", "epoch", epoch),
        ui.segments(
            "Number of states",
            "states",
            counts,
            view.text("states", str(found.number) if found else ""),
            tip("states"),
        ),
        setting_segments(view, "Standstill", "standstill", _STANDSTILL),
    )


def estimator_settings(view: View, *extra: Component) -> Component:
    channels = _channels(view)
    in_use = view.peek(_default_bandwidths, SERIES_FIELDS)  # which a new bandwidth leaves alone
    in_use = in_use or view.peek(_curve_bandwidths) or view.peek(_jump_bandwidths) or {}
    widths = [
        _keyed_entry(
            view,
            f"{channels[key].label} bandwidth"
            + (f" ({unit})" if (unit := channels[key].unit) else ""),
            "bandwidth",
            key,
            f"{in_use[key]:g}" if key in in_use else "automatic",
        )
        for key in _signal_and_condition(view)
        if key in channels
    ]
    options = {"refined": "Refined", "published": "Published"}
    choice = setting_segments(view, "Estimator", "estimator", options)
    return ui.group("Dynamics", choice, *widths, *extra)


def estimator_details(view: View, for_jumps: bool = False) -> Component:
    """Jumps come from single steps, and from a wind that still has its gusts."""
    kernels = {"": "Epanechnikov", "gaussian": "Gaussian", "rectangular": "Rectangular"}
    lags = {str(count): str(count) for count in range(1, 11)}
    lag_choice = ui.select("Lags (published)", "lags", lags, view.text("lags", "3"), tip("lags"))
    window = f"{format_duration(GUST_WINDOW_S)} at most" if for_jumps else "5 min"
    names = ("kernel", "lags", "wind_window", "normalise_density")
    return ui.folded(
        "Kernel and wind",
        ui.select("Kernel", "kernel", kernels, view.text("kernel"), tip("kernel")),
        None if for_jumps else lag_choice,
        setting_entry(view, "Wind window (refined)", "wind_window", window),
        density_choice(view),
        changed=any(name in view.params for name in names),
    )


def money_settings(view: View) -> Component:
    return ui.group("Money", setting_entry(view, "Price per MWh", "price", "such as 80"))


def density_choice(view: View) -> Component:
    options = {"": "As measured", "true": "Normalised"}
    return setting_segments(view, "Air density", "normalise_density", options)


def why_no_power_on_wind(source: Source) -> Note | None:
    """For a page whose usual signal and condition these are."""
    missing = [key for key in _PRESETS["Power on wind"] if key not in source.channels]
    return Note("power_curve.no_channel", label=ROLES[missing[0]].label) if missing else None


def has_own_signal(view: View) -> bool:
    """Whether the user has chosen something other than a page's usual power on wind."""
    return bool(view.text("signal") or view.text("condition"))


def why_no_dynamics(view: View) -> Note | None:
    """For the tabs that need the power's own movements."""
    return view.peek(power_too_slow)


def other_signals(source: Source) -> list[Link]:
    """The presets that these data allow, for a page that shows no settings."""
    choices = [(label, x, _condition(source, c)) for label, (x, c) in _PRESETS.items()]
    return [
        Link(params={"signal": x, "condition": on}, label=f"Show {label.lower()}")
        for label, x, on in choices
        if {x, on} <= {*source.channels, NO_CONDITION} and source.step_s <= SLOWEST_STEP_S
    ]


def _condition(source: Source, key: str) -> str:
    return "rotor_speed" if key == "generator_speed" and key not in source.channels else key


def signal_settings(view: View) -> Component:
    channels = _channels(view)
    options = {key: channel.label for key, channel in channels.items()}
    signal, condition = _signal_and_condition(view)
    presets = []
    for label, (x, c) in _PRESETS.items():
        on = _condition(view.source, c)
        missing = [ROLES[key].label.lower() for key in (x, on) if key in ROLES.keys() - channels]
        presets.append(
            ui.link(
                label,
                Link(params={"signal": x, "condition": on, "at": None}),
                "chip",
                aria_current="true" if (x, on) == (signal, condition) else None,
                aria_disabled="true" if missing else None,
                data_tip=f"This dataset has no {missing[0]}." if missing else None,
            )
        )
    conditions = {**options, NO_CONDITION: "Nothing"}
    return ui.folded(
        "Other signals",
        ui.row(*presets),
        ui.select("Signal", "signal", options, signal, tip("signal")),
        ui.select("Condition", "condition", conditions, condition, tip("condition")),
        changed=(signal, condition) != _PRESETS["Power on wind"],
    )


def data_settings(view: View, usual_step_s: float = 10) -> list[Component]:
    """Step, filters and filling: they apply to every page."""
    channels = {key: channel for key, channel in _channels(view).items() if key in _MAIN_ROLES}
    measured = {key: channel for key, channel in channels.items() if channel.column}
    step = format_duration(max(usual_step_s, view.source.step_s))
    constant = {"uncorrelated": "Uncorrelated", "drop": "Drop epoch"}
    columns = {"": "None", **{name: name for name in view.status_columns}}
    filters = ("start", "end", "status_column", "range")
    return [
        ui.folded(
            "Sampling",
            setting_entry(view, "Step", "step", step),
            setting_segments(view, "Constant channels", "constant", constant),
            *(
                _keyed_entry(
                    view, f"Fill {c.label.lower()} forward", "fill", key, "limit, as 10min"
                )
                for key, c in measured.items()
            ),
            changed=any(name in view.params for name in ("step", "constant", "fill")),
        ),
        ui.folded(
            "Filters",
            ui.date_entry("From", "start", view.text("start"), tip=tip("start")),
            ui.date_entry("Until", "end", view.text("end"), tip=tip("end")),
            ui.select(
                "Status column",
                "status_column",
                columns,
                view.text("status_column"),
                tip("status_column"),
            ),
            setting_entry(view, "Status values to keep", "status_values", "such as 1, 2"),
            *(_keyed_entry(view, c.title, "range", key, "low:high") for key, c in channels.items()),
            changed=any(name in view.params for name in filters),
        ),
    ]


def _keyed_entry(view: View, label: str, name: str, key: str, placeholder: str) -> Component:
    pairs = dict(pair.rpartition("=")[::2] for pair in view.params.get(name, []))
    return ui.entry(label, name, pairs.get(key, ""), placeholder, tip(name), key)


def _signal_and_condition(view: View) -> tuple[str, str]:
    return view.text("signal", "power"), view.text("condition", "wind_speed")


def _channels(view: View) -> dict[str, Channel]:
    """Roles first, in their usual order; then other columns, with directions last."""
    channels = view.source.channels
    order = {key: rank for rank, key in enumerate(_MAIN_ROLES)} | {"torque": len(ROLES)}
    ranked = sorted(channels, key=lambda key: (channels[key].is_angle, order.get(key, 99)))
    return {key: channels[key] for key in ranked}


def _listed(text: str, channels: Mapping[str, Channel]) -> list[str]:
    """As keys, though a link may give a role by the name of its column."""
    keys = {channel.column: key for key, channel in channels.items()}
    names = [text] if text in channels else text.split(",")
    return [name if name in channels else keys.get(name, name) for name in names]
