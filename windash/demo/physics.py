"""Turbulence, rotor and controller, advanced in steps of one second."""

import math
from dataclasses import asdict
from enum import IntEnum

import numpy as np

from windash.base import Floats
from windash.compiled import kernel
from windash.demo.turbine import Turbine
from windash.demo.turbulence import LAG_LENGTHS_M
from windash.demo.weather import NODE_S

RAD_S_PER_RPM = math.pi / 30
STANDARD_DENSITY = 1.225  # kg/m³

# One representative blade element. These give a best power coefficient of 0.47.
LIFT = 0.15  # solidity times the slope of the lift curve
TIP_LOSS = 0.88
PROFILE_DRAG = 0.0003
STALL_DRAG = 0.05

FEATHERED_RAD = math.radians(85)
PITCH_RATE_RAD_S = math.radians(4)
DAMPING = 0.7  # of both speed loops
SUPERVISOR_S = 300.0  # the supervisor decides on the wind smoothed over this time
SPEED_RAMP_RAD_S2 = 0.002
STANDBY_KW = -9.0

# Ideal gusts, which the anemometer sees almost as the rotor feels them.
IDEAL_GUSTS = np.empty((2, 0))  # in place of `turbulence.gust_weights`
EDDY_M = 600.0  # length of the gusts that cover the rotor
ROTOR_SMOOTHING_S = 5.0
LOCAL_EDDY_S = 6.0  # the gusts that only the anemometer feels
LOCAL_SHARE = 0.6  # their strength beside the large ones

_MEMORY = ("gust", "rotor_gust", "local_gust", "slow_wind", "speed", "torque", "pitch", "floor")
_FLAGS = ("holding", "calm", "storm", "connected")
_LAGS = len(LAG_LENGTHS_M)

OUTPUTS = 6
POWER, WIND, SPEED, PITCH, WIND_STD, MODE = range(OUTPUTS)


class TrueMode(IntEnum):
    """What the controller is doing. `STARTING` includes stopping, and `STOPPED` includes storms."""

    CALM = 0
    STOPPED = 1
    STARTING = 2
    MINIMUM_SPEED = 3
    VARIABLE_SPEED = 4
    RATED_SPEED = 5
    RATED_POWER = 6
    DERATED = 7
    STORM_CONTROL = 8


_MODES = len(TrueMode)


@kernel(inline="always")
def torque_coefficient(ratio: float, pitch_rad: float, blade_loss: float = 0.0) -> float:
    """Cp / λ at the tip-speed ratio λ, from blade-element momentum theory with one element.

    The wind slows to the share u at the rotor, where the thrust of momentum theory, 4u(1 − u),
    equals that of the blade, LIFT·λ·(u − λ·pitch).
    """
    half = 4 - LIFT * ratio
    through = (half + math.sqrt(half * half + 16 * LIFT * ratio * ratio * pitch_rad)) / 8
    attack = through - ratio * pitch_rad
    drive = TIP_LOSS * (1 - blade_loss) * attack * through
    return LIFT * (drive - PROFILE_DRAG * ratio * ratio - STALL_DRAG * attack * attack)


def as_record(turbine: Turbine) -> np.ndarray:
    """The parameters in a form that compiled code can read."""
    values = asdict(turbine)
    return np.array([tuple(values.values())], dtype=[(name, "f8") for name in values])


def at_rest(wind_m_s: float) -> np.ndarray:
    """The state of a feathered turbine, which `advance` updates in place."""
    fields = [
        ("lags", "f8", (2, _LAGS)),
        *((n, "f8") for n in _MEMORY),
        *((n, "?") for n in _FLAGS),
    ]
    state = np.zeros(1, dtype=fields)
    state["slow_wind"], state["pitch"] = wind_m_s, FEATHERED_RAD
    return state


@kernel(inline="always")
def _supervise(turbine: np.record, state: np.record, wind: float, stopped: bool) -> bool:
    """Switch between the controller's modes. True if the turbine should run."""
    state.slow_wind += (wind - state.slow_wind) / SUPERVISOR_S
    slow = state.slow_wind
    state.calm = slow < turbine.cut_in_m_s - (0.0 if state.calm else 0.6)
    state.storm = slow > turbine.cut_out_m_s - (3.0 if state.storm else 0.0)
    state.holding = slow > turbine.hold_wind_m_s - (turbine.hysteresis_m_s if state.holding else 0)
    lowest = turbine.minimum_speed_rpm * RAD_S_PER_RPM
    if state.holding:
        raised = max(state.floor, state.speed) + SPEED_RAMP_RAD_S2
        state.floor = min(raised, turbine.rated_speed_rpm * RAD_S_PER_RPM)
    else:
        state.floor = max(state.floor - SPEED_RAMP_RAD_S2, lowest)
    running = not (stopped or state.calm or state.storm)
    state.connected = running and (state.connected or state.speed > 0.9 * lowest)
    return running


@kernel(inline="always")
def _control(
    turbine: np.record, state: np.record, change: float, torque_law: float, ordered: float
) -> TrueMode:
    """One step of the PI loops on torque and pitch, after the speed moved by `change`."""
    rated_speed = turbine.rated_speed_rpm * RAD_S_PER_RPM
    limit = min(ordered, turbine.power_limit)
    at_limit = TrueMode.RATED_POWER if limit == 1 else TrueMode.DERATED
    into_storm = state.slow_wind - (turbine.cut_out_m_s - turbine.storm_ramp_m_s)
    if into_storm > 2 * (1 - limit) * turbine.storm_ramp_m_s:
        limit, at_limit = 1 - into_storm / turbine.storm_ramp_m_s / 2, TrueMode.STORM_CONTROL
    shaft_limit_w = 1000 * turbine.rated_power_kw * limit / turbine.efficiency
    most = shaft_limit_w / max(state.speed, 0.8 * rated_speed)
    frequency = turbine.loop_frequency_rad_s
    proportional = 2 * DAMPING * frequency * turbine.inertia_kg_m2 * change
    integral = frequency * frequency * turbine.inertia_kg_m2
    for_rated = state.torque + proportional + integral * (state.speed - rated_speed)
    for_floor = state.torque + proportional + integral * (state.speed - state.floor)
    # The torque law rules while it keeps the speed between the floor and rated speed.
    demand = min(max(torque_law * state.speed**2, for_rated), for_floor)

    # The pitch sheds the torque that the generator cannot take; it bites harder in strong wind.
    torque_per_rad = 4.5 * shaft_limit_w / rated_speed * (1 + 6 * state.pitch)
    turn = min(max((for_rated - most) / torque_per_rad, -PITCH_RATE_RAD_S), PITCH_RATE_RAD_S)
    state.pitch = max(state.pitch + turn, 0.0)
    state.torque = most if 0 < state.pitch < 0.5 and demand > 0.8 * most else demand
    state.torque = min(max(state.torque, 0.0), most)

    if state.torque == most:
        return at_limit
    held = demand != torque_law * state.speed**2
    if held and state.speed > 0.97 * rated_speed:
        return TrueMode.RATED_SPEED
    if held and state.speed < 1.03 * turbine.minimum_speed_rpm * RAD_S_PER_RPM:
        return TrueMode.MINIMUM_SPEED
    return TrueMode.VARIABLE_SPEED


@kernel(inline="always")
def _idle(state: np.record, running: bool) -> TrueMode:
    """One step off the grid: the blades turn into the wind or out of it."""
    turn = -PITCH_RATE_RAD_S / 4 if running else PITCH_RATE_RAD_S
    state.pitch = min(max(state.pitch + turn, 0.0), FEATHERED_RAD)
    state.torque, state.floor = 0.0, 0.0
    if running or state.pitch < FEATHERED_RAD:
        return TrueMode.STARTING
    return TrueMode.CALM if state.calm else TrueMode.STOPPED


@kernel(inline="always")
def _filtered(lags: Floats, row: int, weights: Floats, rates: Floats, noise: float) -> float:
    total = 0.0
    for lag in range(_LAGS):
        lags[row, lag] += rates[lag] * (noise - lags[row, lag])
        total += weights[row, lag] * lags[row, lag]
    return total


@kernel(fastmath=True)
def advance(
    parameters: np.ndarray,
    states: np.ndarray,
    air: Floats,
    orders: Floats,
    gust_weights: Floats,
    first_s: int,
    step_s: int,
    means: Floats,
    random: np.random.Generator,
) -> None:
    """Fill the rows of `means` with the `OUTPUTS`, in kW, m/s, rpm and degrees.

    `Weather.air` and `events.orders` hold a value for every `NODE_S` since second 0.
    """
    turbine, state = parameters[0], states[0]
    radius, inertia = turbine.rotor_radius_m, turbine.inertia_kg_m2
    swept = 0.5 * math.pi * radius**3
    best_ratio = 8.0
    torque_law = STANDARD_DENSITY * swept * radius**2 * torque_coefficient(best_ratio, 0.0, 0.0)
    torque_law *= turbine.torque_gain / best_ratio**2
    to_kw = turbine.efficiency * (1 - turbine.energy_loss) / 1000
    aligned = math.cos(math.radians(turbine.yaw_error_deg))
    local_keep = math.exp(-1 / LOCAL_EDDY_S)
    local_kick = LOCAL_SHARE * math.sqrt(1 - local_keep**2)
    node, keep, kick = -1, 0.0, 0.0
    mean_wind = trend = spread = density = facing = white = 0.0
    lags, rates, seconds_in_mode = state.lags, np.empty(_LAGS), np.empty(_MODES, np.int64)
    order, next_order, order_s = 1.0, 1.0, 0
    second = first_s
    for sample in range(means.shape[1]):
        power_sum = wind_sum = speed_sum = pitch_sum = wind_squares = 0.0
        seconds_in_mode[:] = 0
        for _ in range(step_s):
            if second >= (node + 1) * NODE_S:
                node = second // NODE_S
                mean_wind, spread, density = air[0, node], air[1, node], air[2, node]
                trend = (air[0, node + 1] - mean_wind) / NODE_S
                keep = math.exp(-max(mean_wind, 3.0) / EDDY_M)
                kick = math.sqrt(1 - keep * keep)
                facing = aligned * air[3, node]
                white = 1 / math.sqrt(max(mean_wind, 3.0))  # noise of unit density a metre
                for lag in range(_LAGS):
                    rates[lag] = 1 - math.exp(-max(mean_wind, 3.0) / LAG_LENGTHS_M[lag])
                order, next_order = orders[0, max(node - 1, 0)], orders[0, node]
                order_s = node * NODE_S + int(orders[1, node])
            if second >= order_s:
                order = next_order
            large, small = random.standard_normal(), random.standard_normal()
            if gust_weights.size:
                state.rotor_gust = _filtered(lags, 0, gust_weights, rates, white * large)
                state.local_gust = _filtered(lags, 1, gust_weights, rates, white * small)
            else:
                state.gust = keep * state.gust + kick * large
                state.rotor_gust += (state.gust - state.rotor_gust) / ROTOR_SMOOTHING_S
                state.local_gust = local_keep * state.local_gust + local_kick * small
            level = mean_wind + trend * (second - node * NODE_S)
            wind = max(facing * (level + spread * state.rotor_gust), 0.1)

            ratio = min(state.speed * (radius / wind), 20.0)
            pressure = density * swept * wind
            drive = pressure * wind * torque_coefficient(ratio, state.pitch, turbine.blade_loss)
            # Pitched blades brake the rotor within a step; taking that implicitly keeps it stable.
            braking = pressure * radius * LIFT * state.pitch
            change = max((drive - state.torque) / (inertia + braking), -state.speed)
            state.speed += change

            running = _supervise(turbine, state, wind, order == 0)
            if state.connected:
                mode = _control(turbine, state, change, torque_law, order)
                power_sum += state.torque * state.speed * to_kw
            else:
                mode = _idle(state, running)
                power_sum += STANDBY_KW
            seconds_in_mode[mode.value] += 1
            measured = abs(level + spread * (state.rotor_gust + state.local_gust))
            wind_sum += measured
            wind_squares += measured * measured
            speed_sum += state.speed
            pitch_sum += state.pitch
            second += 1
        means[POWER, sample] = power_sum / step_s
        means[WIND, sample] = wind_sum / step_s * turbine.anemometer_gain
        means[SPEED, sample] = speed_sum / step_s / RAD_S_PER_RPM
        means[PITCH, sample] = math.degrees(pitch_sum / step_s)
        variance = max(wind_squares / step_s - (wind_sum / step_s) ** 2, 0.0)
        means[WIND_STD, sample] = math.sqrt(variance) * turbine.anemometer_gain
        means[MODE, sample] = seconds_in_mode.argmax()
