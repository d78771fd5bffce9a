"""The words by which vendors name their signals, without accents and in lower case.

`exact` must match the whole name, less its unit and the `NEUTRAL` words; `within` may match any
part of it. Earlier patterns outrank later ones. A name with a `never` word is not that role.
"""

from dataclasses import dataclass


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Never the measured mean, whatever the role: as whole words, and inside compounds.
NOT_THE_MEAN_WORDS = word_set(
    "min max mini maxi maks mx sd std stdv dev desv var sigma sp set ref rif cmd dem lim est "
    "med median pred calc err sum cnt count counts range peak gust rated diff delta soll qc flag "
    "ok valid ti prw lrw "
)
NOT_THE_MEAN = (
    "minim|maxim|massim|maksim|stdd?ev|standar[dt]|deviat|deviaz|desviac|desvio|ecart|abweich|afvig"
    "|sapma|varian|setp|^soll|sollwert|consign|refer[ea]n|riferim|target|hedef|demand|command"
    "|request|limit|theor|teori|teoret|expect|esperad|attes[ao]|beklenen|potentia|possi[bv]|mulig"
    "|avail|verfugb|disponi|tilgaeng|predict|forecast|previs|tahmin|estimat|nomin[ae]l|^rated|nenn"
    "|curve|kurve|curva(?!l)|courbe|offset|status|state|alarm|error|fault|quality|counter|trav"
    "|turbul|最大|最小|标准差|方差|设定|给定|理论|额定|预测|限|状态|故障|目标|標準偏差|設定|指令|理論|定格"
    "|予測|目標|状態|積算|최대|최소|편차|설정|지령|이론|정격|예측|목표|상태|제한|누적"
)
NOT_THE_MEAN_UNBROKEN = (  # in a name that is all in one case
    "^(min|max|std)|(min|max|std)$"
    "|(angle|power|pwr|speed|spd|rpm|pitch|avg)(sp|ref|cmd|set|sd|dev|med|lim|dem)(avg|mean)?$"
)
DEVIATION = (  # matched in the name as it is written
    r"(?i:standard[ _]?(deviation|abweichung|afvigelse)|standart sapma|dev\w*\.?[ _]st(andar)?d"
    r"|std[ _.]*(dev|v|abw)?|stdev|sigma|[eé]cart[ _-]type|(?<![a-z])sd(?![a-z])"
    r"|desv\w*\.?( (t[ií]pica|est[aá]ndar|padr[aã]o))?)|SD(?![a-z])|标准差|標準偏差|표준편차"
)
MEAN = word_set(
    "avg ava ave average averaged mean mittel mittelwert mittlere media medio moy moyen moyenne "
    "promedio middel gns gennemsnit ort ortalama 平均 均值 평균"
)
NEUTRAL = MEAN | word_set(
    "value val actual ist istwert inst measured de del du la le d l of do da di della dell "
    "turbine wtg wt wec wea t wtc nacelle scada kw mw w m n s mn ms mps kmh km h deg c hpa 值 値"
)
VAGUE = word_set("output production rotation rotor uretim produzione producao produktion")


@dataclass(frozen=True)
class Words:
    """How one role is named."""

    exact: str
    within: tuple[str, ...] = ()
    never: str = "$^"


_HEAT = "te?mp|sicakl|温|온도"
_NOT_A_SPEED = f"{_HEAT}|bear|lager|fan|pump|accel|vib|torque|over|freq|yaw"
_NOT_A_BEARING = f"{_HEAT}|rel|vane|misal|cos$|sin$|speed|rate|cable|twist|motor|相[对対]|对风|상대"
# A shaft's speed, after the shaft's name or before it.
_TURNS = "sp(ee)?d|rpm|drehzahl|hastighed|omdr|hiz|devi?r|.{0,2}[转轉]速|回転|速度|회전|속도"
_TURNS_OF = (
    "(speed|rpm|drehzahl|velocidade?|velocita|vitesse|revoluciones|rotac(ao|oes)|giri|omdrejninger)"
    "(rotation|rotacao|rotazione|giro)?"
)
MEASURED = {
    "power": Words(
        "p|pa|pac|pact|patv|pout|pel|pow|pwr|power|wturw(avg|mean)?|wturpower|mrwsmpp|kw|mw|output|production"
        "|leistung|potencia|puissance|potenza|effekt|guc|uretim|produzione|producao|produktion"
        "|功率|出力|電力|출력|전력",
        (
            "(?<!re)act(ive)?(power|pwr)|(power|pwr)active|realpower|pwrat|grdprodpwr|wirkleistung"
            "|pot(encia|enza)?a[ct]?tiva|puissanceactive|aktiveffekt|aktifguc"
            "|有功|有効電力|発電(出力|電力)|유효전력|발전(출력|전력)",
            "power|pwr|leistung|potencia|puissance|potenza|effekt|guc|功率|出力|電力|출력|전력",
        ),
        "rea[ckt]?ti[vf]|react|blind|schein|appar|aparen|gorunur|tilsynel|fa[ck]?tt?or|facteur|cos"
        f"|aux|supply|consum|verbrauch|forbrug|loss|lost|ener[gj]|[km]wh|kva|mva|latestavg|{_HEAT}"
        "|volt|freq|fan|pump|heat|motor|pitch|yaw|batter|curtail|coef|densit|farm|park|rotor"
        "|无功|视在|因数|因素|無効|皮相|電力量|무효|피상|전력량",
    ),
    "wind_speed": Words(
        "v|u|ws|wsp|wspd|wind|vwind|vw|vv|windspeed|mrwsmpvwi|viento|vent|vento|vind|ruzgar"
        "|[风風]速|풍속",
        (
            "w(i?n)?d(sp(ee)?d|sp$|vel)|windsp|speedwind|wspd|windgeschw|vit(esse)?vent"
            "|vel(ocidade?|ocita)?vi?ento|vindhast|ruzgarhiz|[风風]速|풍속",
            "^(spd|ws)(?=$|[nsewab]$)|anemometer$",
        ),
        "dir|richtung|vertical|shear|freq|gain|volt|cutin|cutout|[风風]向",
    ),
    "generator_speed": Words(
        "ds|ngen|omegagen|gs|mrwsmpngen",
        (
            f"(gen(erat(or|eur|rice)|erador)?|jenerator|发电机|电机|[発發]電機|발전기)(rotor|rot|shaft)?"
            f"({_TURNS})|{_TURNS_OF}(gen|gerador)",
            "highspeedshaft(speed|rpm)|hss(speed|rpm)",
        ),
        _NOT_A_SPEED,
    ),
    "rotor_speed": Words(
        "rs|rpm|nrot|nrotor|mrwsmpnrot|omega|rotation|drehzahl|rotor|rotacao|giri|omdrejninger"
        "|devir|转速|回転(数|速度)|회전(수|속도)",
        (
            "(rotor|rot|rtr|hub|mains(haft)?|lss|rotation(al)?|风轮|叶轮|转子|主[轴軸]|轮毂|ローター?|風車|로터|주축)"
            f"({_TURNS})|{_TURNS_OF}rotor|vitesserotation",
        ),
        f"[gj]ener|gen(?!n)|gerador|发电机|[発發]電機|발전기|{_NOT_A_SPEED}",
    ),
    "pitch": Words(
        "ba|pab|beta|pitch|paso|passo|calage",
        (
            "pitchang|pitc?h?pos|bladeang|blpthang|ptangval|wtpsang|(blatt|pitch)winkel"
            "|ang[uo]lo(pas?so|pal[ae]|pas?$|pitch)|angle(calage|pale|pitch)"
            "|(blad|pitch|vinge)vinkel|(kanat|hatve|pitch)aci"
            "|桨距角|桨叶角|叶片.?角度|变桨角|桨角|ピッチ角|翼角|피치각",
            "pitch|ピッチ|피치",
        ),
        f"{_HEAT}|motor|cur|strom|volt|press|druck|rate|speed|batter|torque|oil|accu|power|速|속도",
    ),
    "current": Words(
        "i|ia|il|irms|amps?|current|strom|corriente|corrente|intensidad|courant|intensite|akim"
        "|wgena|wtura|[电電]流|전류",
        (
            "(grid|line|stator|phase|net)cur|curph|currentl|currentph|ampph|(netz|phasen|stator)strom",
            "current$|current[abcrstuvw]$|strom|corri?ente|intensidad|courant|akimi?$|[电電]流|전류",
        ),
        f"{_HEAT}|motor|pitch|yaw|fan|pump|batter|rotor|^dc|dclink|leak|react|blind|bakim"
        "|变桨|偏航|转子|ピッチ|피치",
    ),
    "air_density": Words(
        "rho|density|dichte|densidade?|densite|densita",
        (
            "airdens|luftdichte|densi(dade?|te|ta)ai?r|massevolumique|luft(densitet|massefylde)"
            "|havayogun|空[气気]密度|공기밀도",
        ),
        "adjust|correct|normal|wind",
    ),
    "temperature": Words(
        "ot|etmp|tamb|tair|wturtemp|temp|temperature?|temperatura|sicaklik|温度|온도",
        (
            "(amb(ient?|ie)?|out(door|side|er)|ext?(ernal)?|env(ironment(al)?)?|air)te?mp"
            "|temp(erature?|eratura)?(amb|out|ext|ester|air|ar$|aria)"
            "|(aussen|umgebungs|luft|ude|udendors|omgivelses)temp|(ortam|dis|hava|cevre)sicakl"
            "|(环境|舱外|室外|周囲|外気)温度?|[气気]温|(외기|외부|대기|주위)온도|기온",
        ),
        "^(nacelle|turbine|wtg?)temp|conv|cool|gen|gear|cabinet|trafo|transf|inlet|outlet|tower|hub",
    ),
    "pressure": Words(
        "pressure|baro|pamb|presion|pression|pressao|pressione",
        (
            "(air|amb(ient)?|atm(ospheric)?|baro(metric)?|env)pres|luft(druck|tryk)"
            "|press?(ione?|ao)(atm|aire?|ar$|aria)|(hava|atmosfer)basin|[气気][压圧]|기압",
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
        f"^(?!.*(wind|wd|vent)).*(nac|yaw)|{_NOT_A_BEARING}",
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
DIRECTION = (
    "direction|direccion|direcao|direzione|richtung|retning|azimut|heading|^[wn]?dir|gondelpos"
    "|(wind|nac|nacelle|yaw|vane)(dir|pos|angle)|orienta|^(wa|ya|va|wd|yaw)$|yonu$"
    "|[风風]向|方位|机舱位置|偏航角|偏航位置|풍향"
)
NOT_A_DIRECTION = "cos|sin$|std|dev|sigma|var"
