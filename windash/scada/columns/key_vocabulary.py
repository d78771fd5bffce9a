"""The words for times, turbines and tags, written as in `vocabulary`."""

from windash.scada.columns.vocabulary import Words, word_set

_TURBINE = (
    "turb(ine|ina|in)?|wtg?|wea|wec|wka|asset|anlagen?|aero(generador|gerador|generatore)?"
    "|eolienne|machine|device|(vind)?molle"
)
_LAST_RESORT = "(?!)"  # matches nothing, so that the next pattern ranks below an exact name
KEYS = {
    "time": Words(
        "ts|dt|time|timestamp|datetime|zeit|uhrzeit|hora|heure|date|datum|fecha|data|datahora|ora"
        "|wturtmrwdt|dataeora|dataora|tid|tidspunkt|dato|tarih|saat|zaman|时间|时刻|日期|日時|時刻|時間|일시|시간|시각",
        (
            "t(i?me?)?stamp|datetime|zeitstempel|tidsstempel|horodat|unix|epoch|utc|时间|日時|일시",
            "time|zeit|date|fecha|tarih|zaman",
        ),
        "zone|run|operat|down|durat|dauer|life",
    ),
    "date": Words(
        "date|day|datum|tag|fecha|dia|jour|data|giorno|dato|dag|tarih|gun|daynumber|dayno"
        "|日期|天|日付|年月日|날짜|일자"
    ),
    "turbine": Words(
        f"(wind)?({_TURBINE})(id|name|no|nr|num|number|nummer|code|navn|adi)?"
        "|(unit|station|system|plant)(id|no|nr|number)|(unit|station|system)name"
        f"|(id|nom|nome|nombre|numero)(d[aeiou]|del|della)?({_TURBINE})"
        "|(风机|机组|風車|터빈)(编号|号|名称?|番号|번호|명|id)?|号機|호기"
    ),
    # Taken for the turbine only where rows clash without it.
    "source": Words(
        "id|host|tags|alias|station|plant|serial(no|number)?|serien(nr|nummer)|(node|object)id",
        (_LAST_RESORT, "^measurement$"),
    ),
    "tag": Words(
        "(tag|signal|variable|channel|parameter|point|sensor|metric|item|field)(name|id)?"
        "|kanal|messgrosse|messstelle|senal|sinal|segnale|sinyal|variavel|variabile|parametr[eo]"
        "|测点(名称?)?|变量名?|标签|項目名?|信号名|항목|태그",
        (_LAST_RESORT, "^(measurement(name|id)?|name)$"),
    ),
    "value": Words(
        "value|val|reading|avg|mean|(mess)?wert|valore?|valeur|vaerdi|deger|数?[值値]|测量值|값"
    ),
    "unit": Words("units?|uom|einheit|unidade?|unite|unita|enhed|birim|单位|単位|단위"),
    # The parts of a time that is split over several columns.
    "year": Words("year|yyyy|yy|yr|jahr|ano|annee|anno|aa?r|yil|年|년|연도"),
    "month": Words("month|mm|mo|mon|monat|mes|mois|mese|maa?ned|ay|月|월"),
    "day": Words("day|dd|dayofmonth|tag|dia|jour|giorno|dag|gun|日|일"),
    "day_of_year": Words("doy|dayofyear|julianday|jday"),
    "hour": Words("hour|hh|hr|hhmm|hourminute|stunde|hora|heure|ora|time|saat|时|時|시"),
    "minute": Words("minutes?|min|mi|mn|minut[o]?|dakika|分钟?|분"),
    "second": Words("seconds?|sec|ss|sekunde?|segundo|second[eo]|saniye|秒|초"),
    "millisecond": Words("milliseconds?|ms|msec|millisekunde"),
}
PERIOD_END = (
    r"(?i:(?<![a-z])(end(e|ing)?|stop|fin|fim|fine|slut|bis)(?![a-z]))|End(?![a-z])|结束|終了|종료"
)

TURBINE_WORD = "t|wt|wtg|wea|wec|wka|turb|turbine|turbina|ag|风机"
TURBINE_ID = rf"(?i)(.*[\W_])?({TURBINE_WORD}|e)[\W_]?\d+|\d+[#号](风机|机组|機)?"
# What has a number of its own within one turbine.
PARTS = word_set(
    "phase ph l blade sensor anemometer anemo converter inverter channel ch stator fase blatt"
)
# Labels that set apart two versions of one turbine's signals, not two turbines.
VARIANTS = word_set(
    "raw filtered smoothed corrected adjusted normalised normalized gross net lidar last first "
    "endvalue sample rms primary secondary backup old new plc scada nacelle generator converter "
    "stator measured actual inst instant value"
)
# Labels of what is no turbine.
FARM = word_set(
    "farm windfarm park windpark parque parc parco plant site total totals sum summe gesamt all "
    "fleet grid netz substation meter pcc export mast metmast met meteo weather 全场 风场 合计 合計"
)
