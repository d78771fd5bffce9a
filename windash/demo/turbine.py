"""The parameters of the simulated turbine."""

import math
from dataclasses import asdict, dataclass

from windash.base import InputError, Note


@dataclass(frozen=True)
class Turbine:
    """A pitch-controlled, variable-speed turbine of the 3 MW class. It is no maker's model."""

    rated_power_kw: float = 3000.0
    rotor_radius_m: float = 50.0
    inertia_kg_m2: float = 2.5e7  # rotor and drive train, seen from the slow shaft
    gear_ratio: float = 112.0
    minimum_speed_rpm: float = 6.0
    rated_speed_rpm: float = 12.6
    efficiency: float = 0.94  # from the shaft to the grid
    voltage_v: float = 690.0
    cut_in_m_s: float = 3.0
    cut_out_m_s: float = 25.0

    # Above `hold_wind_m_s` the controller holds rated speed, even through lulls. It lets go only
    # when the wind has fallen by `hysteresis_m_s`; 0 switches the hysteresis off.
    hold_wind_m_s: float = 9.0
    hysteresis_m_s: float = 2.0
    loop_frequency_rad_s: float = 0.35  # of the speed loops, by torque and by pitch
    torque_gain: float = 1.0  # on the torque law that tracks the best tip-speed ratio

    energy_loss: float = 0.0  # share of the power lost at every wind speed, rated included
    blade_loss: float = 0.0  # share of the lift's work lost; the pitch hides it above rated wind
    yaw_error_deg: float = 0.0  # the rotor takes only the wind along its axis
    power_limit: float = 1.0  # curtailment, as a share of rated power
    anemometer_gain: float = 1.0

    stops_per_day: float = 0.15
    gaps_per_day: float = 0.2
    deratings_per_day: float = 0.0  # spells of about 8 h, at 40 to 80% of rated power
    storm_ramp_m_s: float = 0.0  # storm control halves the power over this span below cut-out

    def __post_init__(self) -> None:
        may_be_zero = ("hysteresis_m_s", "ramp_m_s", "_loss", "_deg", "_per_day")
        for name, value in asdict(self).items():
            if not 0 <= value < math.inf or (value == 0 and not name.endswith(may_be_zero)):
                raise InputError(Note("demo.parameter", name=name, value=value))
        if max(self.energy_loss, self.blade_loss, self.power_limit, self.efficiency) > 1:
            raise InputError(Note("demo.shares"))
        if self.deratings_per_day > 24:
            raise InputError(Note("demo.deratings"), setting="deratings")
        if self.minimum_speed_rpm >= self.rated_speed_rpm:
            raise InputError(Note("demo.speeds"))
        if self.loop_frequency_rad_s > 0.6:
            raise InputError(Note("demo.fast_loop"))
