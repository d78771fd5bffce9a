"""The words by which vendors name their columns, without accents and in lower case.

`exact` must match the whole name, less its unit and the `NEUTRAL` words; `within` may match any
part of it. Earlier patterns outrank later ones. A name with a `never` word is not that role.
"""

from dataclasses import dataclass


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Never the measured mean, whatever the role: as whole words, and inside compounds.
NOT_THE_MEAN_WORDS = _words(
    "min max mini maxi mx sd std stdv dev desv var sigma sp set ref cmd dem lim est "
    "med median pred calc err sum cnt count range peak gust rated diff delta soll qc flag "
    "ok valid ti "
)
NOT_THE_MEAN = (
    "minim|maxim|stdd?ev|standard|deviat|desviac|ecart|abweich|varian|setp|^soll|sollwert|consign|referen"
    "|target|demand|command|request|limit|theor|teoric|expect|potentia|possib|avail|predict|forecast"
    "|estimat|nominal|^rated|nenn|curve|kurve|curva(?!l)|courbe|offset|status|state|alarm"
    "|error|fault|quality|counter|trav|turbul|最大|最小|标准差|方差|设定|给定|理论|额定|预测|限|状态|故障|目标"
)
NOT_THE_MEAN_UNBROKEN = (  # in a name that is all in one case
    "^(min|max|std)|(min|max|std)$"
    "|(angle|power|pwr|speed|spd|rpm|pitch|avg)(sp|ref|cmd|set|sd|dev|med|lim|dem)(avg|mean)?$"
)
NEUTRAL = _words(
    "avg ava ave average averaged mean mittel mittelwert mittlere media medio moy moyen "
    "moyenne promedio value val actual ist istwert inst measured de del du la le d l of "
    "turbine wtg wt wec wea t wtc nacelle scada kw mw w m n s mn ms mps kmh km h deg c hpa "
    "平均 均值 值 "
)
VAGUE = _words("output production rotation rotor")
# Labels that set apart two versions of one turbine's signals, not two turbines.
VARIANTS = _words(
    "raw filtered smoothed corrected adjusted normalised normalized gross net mast lidar"
)


@dataclass(frozen=True)
class Words:
    """How one role is named."""

    exact: str
    within: tuple[str, ...] = ()
    never: str = "$^"


_NOT_A_SPEED = "te?mp|bear|lager|fan|pump|accel|vib|torque|over|freq|yaw|温"
_NOT_A_BEARING = (
    "rel|vane|misal|cos$|sin$|speed|rate|cable|twist|motor|te?mp|相[对対]|对风|偏差|상대"
)
DEVIATION = (  # of the wind speed
    r"(?i:standard[ _]?(deviation|abweichung|afvigelse)|standart sapma|std[ _.]*(dev|v|abw)?"
    r"|stdev|sigma|[eé]cart[ _-]type|desv\w*\.?( (t[ií]pica|est[aá]ndar|padr[aã]o))?"
    r"|dev\w*\.?[ _]st(andar)?d|(?<![a-z])sd(?![a-z]))|SD(?![a-z])|标准差|標準偏差|표준편차"
)
MEASURED = {
    "power": Words(
        "p|pa|pac|pact|patv|pout|pel|pwr|power|wturw|wturpower|kw|mw|output|production|leistung"
        "|potencia|puissance|功率",
        (
            "(?<!re)act(ive)?(power|pwr)|(power|pwr)active|realpower|wirkleistung|potenciaactiva"
            "|puissanceactive|有功|grdprodpwr",
            "power|pwr|leistung|potencia|puissance|功率",
        ),
        "react|blind|schein|appar|aparen|factor|faktor|facteur|cos|aux|supply|consum|verbrauch|loss"
        "|lost|energ|[km]wh|kva|mva|latestavg|volt|te?mp|freq|fan|pump|heat|motor|pitch|yaw|batter"
        "|curtail|coef|densit|farm|park|rotor|无功|视在|因数|因素",
    ),
    "wind_speed": Words(
        "v|u|ws|wsp|wspd|wind|vwind|vw|viento|vent|vv|windspeed|风速",
        (
            "w(i?n)?d(sp(ee)?d|sp$|vel)|windsp|speedwind|windgeschw|vel(ocidad)?viento|vit(esse)?vent|风速",
            "^(spd|ws)(?=$|[nsewab]$)|anemometer$",
        ),
        "dir|richtung|vertical|shear|freq|gain|volt|cutin|cutout|风向",
    ),
    "generator_speed": Words(
        "ds|ngen|omegagen|gs",
        (
            "gen(erat(or|eur|rice)|erador)?(rotor|rot|shaft)?(sp(ee)?d|rpm|drehzahl)"
            "|(speed|rpm|drehzahl|velocidad|vitesse|revoluciones)(rotation|giro)?gen"
            "|发电机.{0,2}转速|电机转速",
            "highspeedshaft(speed|rpm)|hss(speed|rpm)",
        ),
        _NOT_A_SPEED,
    ),
    "rotor_speed": Words(
        "rs|rpm|nrot|nrotor|omega|rotation|drehzahl|rotor|转速",
        (
            "(rotor|rot|rtr|hub|mains(haft)?|lss|rotation(al)?)(sp(ee)?d|rpm|drehzahl)"
            "|(speed|rpm|drehzahl|velocidad|vitesse|revoluciones)(rotation|giro)?rotor"
            "|vitesserotation|(风轮|叶轮|转子|主轴|轮毂)转速",
        ),
        f"gen|发电机|{_NOT_A_SPEED}",
    ),
    "pitch": Words(
        "ba|pab|beta|pitch|paso|calage",
        (
            "pitchang|pitc?h?pos|bladeang|blpthang|ptangval|(blatt|pitch)winkel|angulo(paso|pala|pitch)"
            "|angle(calage|pale|pitch)|桨距角|桨叶角|叶片.?角度|变桨角|桨角",
            "pitch",
        ),
        "te?mp|motor|cur|strom|volt|press|druck|rate|speed|batter|torque|oil|accu|power|温|速",
    ),
    "current": Words(
        "i|ia|il|irms|amps?|current|strom|corriente|intensidad|courant|intensite|wgena|wtura|电流",
        (
            "(grid|line|stator|phase|net)cur|curph|currentl|currentph|ampph|(netz|phasen|stator)strom",
            "current$|current[abcrstuvw]$|strom|corriente|intensidad|courant|电流",
        ),
        "motor|pitch|yaw|fan|pump|batter|rotor|^dc|dclink|leak|react|blind|te?mp|变桨|偏航|转子",
    ),
    "air_density": Words(
        "rho|density|dichte|densidad|densite",
        ("airdens|luftdichte|densidadaire|densiteair|massevolumique|空气密度",),
        "adjust|correct|normal|wind",
    ),
    "temperature": Words(
        "ot|etmp|tamb|tair|temp|temperature?|temperatura",
        (
            "(amb(ient?|ie)?|out(door|side|er)|ext?(ernal)?|env(ironment(al)?)?|air)te?mp"
            "|temp(erature?|eratura)?(amb|out|ext|air)|(aussen|umgebungs|luft)temp|环境温度|舱外温度|室外温度|气温",
        ),
        "^(nacelle|turbine|wtg?)temp|conv|cool|gen|gear|cabinet|trafo|transf|inlet|outlet|tower|hub",
    ),
    "pressure": Words(
        "pressure|baro|pamb|presion|pression",
        (
            "(air|amb(ient)?|atm(ospheric)?|baro(metric)?|env)pres|luftdruck"
            "|press?ion(atm|aire?)|气压",
        ),
        "distance|hydr|oil|brake|cool|freq",
    ),
    "wind_direction": Words(
        "wa|wd|wdir|dir|direction",
        (
            "w(i?n)?ddir|wdir|directionwind|windricht|dir(eccion|ection|ecao|ezione)?vi?ent"
            "|vindretn|ruzgaryon|[风風]向|풍향",
            "^dir(?=$|[nsew]$)",
        ),
        _NOT_A_BEARING,
    ),
    "nacelle_direction": Words(
        "ya|yaw|ndir|mrwabgopos",
        (
            "(nac|nacel|nacell?e|gondel|gondol[ae]|navicella|nasel)"
            "(dir|pos|ang|orient|head|azim|richt|retn|yon|pozis)"
            "|(dir|pos|orient|angul|azim)[a-z]{0,9}(nacel|gondol|navicella)"
            "|机舱(位置|方位|方向|角度)|ナセル(方位|方向|位置|角)|나셀(방향|위치|방위|각)",
            "yaw(dir|pos|ang)|^(azimuth?|heading)$|偏航(角|位置)|ヨー角",
        ),
        f"rotor|blade|{_NOT_A_BEARING}",
    ),
}
KEYS = {
    "time": Words(
        "ts|dt|time|timestamp|datetime|zeit|uhrzeit|hora|heure|date|datum|fecha|时间|时刻|日期",
        ("t(i?me?)?stamp|datetime|zeitstempel|horodat|unix|epoch|utc|时间", "time|zeit|date|fecha"),
        "zone|run|operat|down|durat|dauer|life",
    ),
    "date": Words("date|day|datum|tag|fecha|dia|jour|daynumber|dayno|日期|天"),
    "turbine": Words(
        "(wind)?(turb(ine|ina)?|wtg?|wea|wec|wka|asset|anlagen?|aero(generador)?|eolienne|machine|device)"
        "(id|name|no|nr|num|number|nummer|code)?|(unit|station|system)(id|name|no|nr|number)"
        "|(id|nom|nombre|numero)(turbine|turbina|aerogenerador|eolienne)|(风机|机组)(编号|号|名称|id)?"
    ),
    "tag": Words(
        "(tag|signal|variable|channel|parameter|point|sensor|metric|measurement|item)(name|id)?|name"
        "|kanal|messgrosse|messstelle|senal|parametre|parametro|测点(名称?)?|变量名?|标签"
    ),
    "value": Words("value|val|reading|avg|mean|(mess)?wert|valor|valeur|数?值|测量值"),
    "unit": Words("units?|uom|einheit|unidad|unite|单位"),
}
DIRECTION = (
    "direction|direccion|richtung|azimut|heading|(wind|nac|nacelle|yaw|vane)(dir|pos|angle)|^[wn]?dir"
    "|gondelpos|orienta|^(wa|ya|va|wd|yaw)$|风向|方位|机舱位置|偏航角|偏航位置"
)
NOT_A_DIRECTION = "cos|sin$|std|dev|sigma|var"
TURBINE_ID = (
    r"(?i)(.*[\W_])?(t|wt|wtg|wea|wec|wka|turb|turbine|turbina|ag|e|风机)[\W_]?\d+"
    r"|\d+[#号](风机|机组)?"
)
