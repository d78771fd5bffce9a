import pytest

from windash.scada.columns.names import candidates, is_direction
from windash.scada.columns.turbines import split_turbines
from windash.scada.columns.units import stated_unit
from windash.scada.options import MEASURED_ROLES

NAMED = {
    "power": "P_avg|Grd_Prod_Pwr_Avg|wtc_ActPower_mean|ACTIVEPOWER|POWER_KW|Leistung Ø [kW]|P (kW)"
    "|WEC: ava. Power|WTUR.W|电网有功功率|平均功率(kW)|Generated power|Power 10 min avg|kW",
    "wind_speed": "Ws_avg|Amb_WindSpeed_Avg|wtc_AcWindSp_mean|Wind (m/s)|v_wind|WNAC_WdSpd"
    "|Vitesse_vent|Nacelle wind speed|30秒平均风速|wind_speed_ms|Wind velocity",
    "rotor_speed": "Rs_avg|Rtr_RPM_Avg|wtc_MainSRpm_mean|Rotordrehzahl [U/min]|Rotor RPM|叶轮转速"
    "|Rotor speed (1/min)|Vitesse de rotation du rotor|WEC: ava. Rotation",
    "generator_speed": "Ds_avg|Gen_RPM_Avg|Generator RPM (RPM)|Generatordrehzahl|发电机转速"
    "|Velocidad del generador|Vitesse génératrice|WGEN_RotSpd|generator_speed"
    "|Generator rotor speed",
    "pitch": "Ba_avg|Blds_PitchAngle_Avg|Blade angle (pitch position) A (°)|wtc_PitcPosA_mean"
    "|Pitchwinkel|叶片1角度|Blade 1 pitch",
    "current": "Current L1 (A)|Grd_Prod_CurPhse1_Avg|Strom L1|Corriente|Courant|I_avg|A相电流",
    "temperature": "Amb_Temp_Avg|Ot_avg|Außentemperatur|Nacelle ambient temperature (°C)|环境温度",
    "air_density": "Air density (kg/m³)|rho|Luftdichte",
    "pressure": "Air pressure|Luftdruck [hPa]|Barometric pressure",
    "wind_direction": "Wa_avg|Wind direction|Amb_WindDir_Abs_Avg|Windrichtung|Dir78mS|风向",
    "nacelle_direction": "Ya_avg|YawAngleMean|nacelle_position|Nac_Direction_Avg|Gondelposition"
    "|wtc_NacelPos_mean|WNACDirection|nacelle_direction|cor. nacelle direction",
    "wind_speed_std": "WindSpeedSD|WindSpeedStdDev|Ws_std|Wind speed, Standard deviation (m/s)",
    None: "Power setpoint|P_max|Power, Minimum (kW)|Power, Standard deviation (kW)|Reactive power"
    "|Blindleistung|Sollleistung|Potencia reactiva|Puissance réactive|无功功率|Power factor"
    "|Prtv|P2m"
    "|Theoretical power|Potential power|MAXPOWER|PITCHANGLESP"
    "|Va_avg|YawAngleMax|Amb_WindDir_Relative_Avg|Yaw error|Pitch motor current|Energy (kWh)"
    "|Generator bearing temperature|ActivePowerSD|Hydraulic pressure|Pitch angle ref|V (V)|Status"
    "|Gearbox oil temperature|Nacelle temperature|V1|Rated power|Voltage L1|Power (kWh)"
    "|W|Current state",
}


@pytest.mark.parametrize("role", NAMED)
def test_vendor_names_have_one_role(role):
    found = {
        name: [other for other in MEASURED_ROLES if candidates(other, [name])]
        for name in NAMED[role].split("|")
    }
    assert found == {name: [role] if role else [] for name in found}


def test_the_measured_mean_wins_wherever_it_stands():
    names = ["Power max", "Power reference", "Converter power", "Power (kW)", "Power min"]
    assert candidates("power", names)[0] == candidates("power", names[::-1])[0] == "Power (kW)"
    assert candidates("power", ["output_c", "power"])[0] == "power"
    assert candidates("pitch", ["Pab3", "Pab1", "Pab2"])[0] == "Pab1"
    assert candidates("wind_speed", ["Spd40m", "Spd80m", "Spd60m"])[0] == "Spd80m"


@pytest.mark.parametrize(
    ("role", "name", "unit"),
    [
        ("power", "Power [MW]", "MW"),
        ("power", "power_mw", "MW"),
        ("power", "PowerMW", "MW"),
        ("power", "Active power in W", "W"),
        ("power", "Power_W_avg", "W"),
        ("power", "有功功率（兆瓦）", "MW"),
        ("power", "WTUR_W", None),
        ("power", "WTUR.W", None),
        ("power", "WTUR_W (MW)", "MW"),
        ("power", "WTURPower", None),
        ("power", "Power (kW) phase W", "kW"),
        ("wind_speed", "wind_speed_km_h", "km/h"),
        ("wind_speed", "Wind speed, km/h", "km/h"),
        ("rotor_speed", "rotor_speed_rad_s", "rad/s"),
        ("pitch", "Pitch (rad)", "rad"),
        ("temperature", "Air temperature (°F)", "°F"),
    ],
)
def test_units_in_names(role, name, unit):
    assert stated_unit(role, name) == unit


def test_directions():
    names = ["Wind direction", "Wdir", "Ya_avg", "Nacelle position (°)", "Windrichtung", "风向"]
    assert all(map(is_direction, names))
    assert not any(map(is_direction, ["Wind speed", "Dir78mSStd", "WindDirectionCos", "Pitch"]))


@pytest.mark.parametrize(
    ("names", "turbines"),
    [
        ("T01_Power|T02_Power", ["T01", "T02"]),
        ("WEA 1: Leistung|WEA 1: Wind|WEA 2: Leistung|WEA 2: Wind", ["WEA 1", "WEA 2"]),
        ("North.Power|North.Wind speed|South.Power|South.Wind speed", ["North", "South"]),
        ("Power_A01 (kW)|Wind_A01 (m/s)|Power_A02 (kW)|Wind_A02 (m/s)", ["A01", "A02"]),
        ("WTG01ActivePower|WTG02ActivePower", ["WTG01", "WTG02"]),
        ("T1 Active Power|T1 Reactive Power|T2 Active Power|T2 Reactive Power", ["T1", "T2"]),
        ("Avg_Power|Avg_Wind speed|Max_Power|Max_Wind speed|Min_Power|Min_Wind speed", []),
        ("Grid Power|Generator Power|Wind speed 1|Wind speed 2|Pitch 1|Pitch 2", []),
        ("Power L1|Power L2|Wind speed", []),
        ("Power|Wind speed|Power_avg|Wind speed_avg|Power_filtered|Wind speed_filtered", []),
        ("Power raw|Wind speed raw|Power filtered|Wind speed filtered", []),
    ],
)
def test_turbine_prefixes(names, turbines):
    assert list(split_turbines(tuple(names.split("|")))) == turbines
