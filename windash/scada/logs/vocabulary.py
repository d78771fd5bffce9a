"""The words of event logs: in the names of their columns, and in their cells."""

import re
import unicodedata
from collections.abc import Iterable
from enum import IntEnum

from windash.scada.columns.names import rank


class Level(IntEnum):
    """How much an entry can explain. One whose log does not say is an alarm."""

    NORMAL = 0
    WARNING = 1
    ALARM = 2


_WHEN = (
    "(?:time(?:stamp)?|date|stamp|zeit(?:punkt|stempel)?|datum|uhrzeit|fecha|hora|heure|data|ora"
    "|tid|dato|utc|local|at|of|de|di|event|alarm|fault|error|status|时间|日期|故障)*"
)
_START = (
    "start(?:ed)?|begin(?:n)?|from|on|set|raised|detected|occurred|activated|triggered|von|anfang"
    "|kommt|gekommen|inicio|desde|debut|inizio|fra|baslangic|开始|发生"
)
_END = (
    "end(?:ed|e)?|stop(?:ped)?|finish(?:ed)?|to|until|off|reset|clear(?:ed)?|resolved|deactivated"
    "|bis|geht|gegangen|fin(?:e|al)?|hasta|fim|slut|til|bitis|结束|恢复|复位"
)
_OF = (
    "(?:event|alarm|fault|error|status|state|log|stop|fehler|storungs?|ereignis|meldungs?|de"
    "|alarma|alarme|故障|报警|状态)*"
)
# For each role, the patterns of a whole name, best first.
_COLUMNS = {
    "start": (f"{_WHEN}(?:{_START}){_WHEN}",),
    "end": (f"{_WHEN}(?:{_END}){_WHEN}",),
    "time": (f"(?=.*(?:time|date|zeit|dat|fecha|hora|heure|tid|utc|时间|日期)){_WHEN}|ts",),
    "duration": (f"{_OF}(?:duration|dauer|duracion|duree|durata|duracao|downtime|持续时间).*",),
    "message": (
        f"{_OF}(?:message|msg|description|desc|text|meldung|beschreibung|descripcion|descricao"
        f"|descrizione|mensaje|libelle|tekst|aciklama|描述|内容|信息){_OF}",
        "(?:event|alarm|fault|error|status|state)(?:name|title)|故障名称",
        "event|alarm|fault|error|fehler|storung|ereignis|alarma|alarme|evento|defaut",
        f"{_OF}(?:reason|cause|grund|ursache|causa|motivo|原因)",
        "name|title|remarks?|comments?|bemerkung",
    ),
    "code": (
        f"{_OF}(?:code|codigo|codice|kode|kod|代码|码){_OF}",
        "(?:alarm|fault|error|status|fehler)(?:id|no|nr|num|number|nummer)",
    ),
    "status": (f"{_OF}(?:status|state|zustand|estado|etat|stato|mode|operatingstate|状态)",),
    "level": (f"{_OF}(?:severity|level|type|typ|tipo|class|klasse|kind|priority|级别|等级)",),
    "category": (
        "iec.*",
        f"{_OF}(?:cause|reason|ursache|causa|category|kategorie|categoria|categorie|group)",
    ),
}
_TURBINE = "turbineident.*|unit|plant|source|object|park?turbine|ag|windturbine.*|asset.*|station"

# Whole cells, less their spaces and signs.
COMING = re.compile(
    "set|on|come|comes|coming|came|in|incoming|raised?|active|activated|start(ed)?|begin|appeared"
    r"|triggered|occurred|open(ed)?|alarm|true|1|\+|k|kommt|kommend|gekommen|aktiv|ein|activa"
    "|activada|inicio|apparition|debut|发生|触发"
)
GOING = re.compile(
    "clear(ed|s)?|off|go|goes|going|gone|went|out|outgoing|reset|inactive|deactivated|end(ed)?"
    "|disappeared|resolved|closed?|ok|normal|rtn|return(ed)?|false|0|-|g|geht|gehend|gegangen"
    "|inaktiv|aus|inactiva|desactivada|fin|disparition|恢复|复位"
)
ACKNOWLEDGED = re.compile("ack(ed|nowledged?)?|quittiert|q")
SUBTOTAL = re.compile(r"(?i)\b(?:sub-?|zwischen)?(?:totale?s?|summ?e?|gesamt\w*)\b|合计|小计")
_WARNING = "warn.*|w|info(rmation(al)?)?|hinweis|notice|aviso|avertissement|警告|提示"
_NORMAL = (
    "(turbine|system|wtg|anlage)?(is|in|im)?(normal)?(ok|run(ning)?|operati(ng|on|onal)|normal"
    "|produc(ing|tion)|powerproduction|generating|online|ready|available|fullperformance|active"
    "|no(error|fault|alarm)s?|betrieb|produktion|marcha|enmarcha|start(ing|up)?|正常(运行|发电)?"
    "|运行|发电)"
)
# Entries that tell why a turbine runs below its curve.
LIMITING = re.compile(
    r"(?i)derat|curtail|limit|reduc|reduz|drossel|begrenz|set.?point|noise|\bic(?:e|ing)\b|\beis|限"
)


def plain(text: str) -> str:
    """In lower case, without accents, spaces and signs. A lone sign stays."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(filter(str.isalnum, letters)) or text.strip()


def columns_for(role: str, names: Iterable[str]) -> list[str]:
    """The names that fit a role, best first."""
    bare = {name: plain(re.sub(r"[(\[].*?[)\]]", "", name[:100])) for name in names}
    if role == "turbine":
        fits = [name for name in bare if rank("turbine", name[:100])]
        return fits or [name for name in bare if re.fullmatch(_TURBINE, bare[name])]
    return [n for pattern in _COLUMNS[role] for n in bare if re.fullmatch(pattern, bare[n])]


def header_score(cells: Iterable[str]) -> int:
    """How many roles a row would name, were it a log's header."""
    names = [cell.strip('#" ') for cell in cells]
    return sum(bool(columns_for(role, names)) for role in (*_COLUMNS, "turbine"))


def level_of(message: str, *labels: str) -> Level:
    """`labels` are the entry's cells in the columns that may hold its severity."""
    if re.fullmatch(_NORMAL, plain(re.sub(r"^\W*\d+", "", message))):
        return Level.NORMAL
    if any(re.fullmatch(f"(?:{_WARNING})s?", plain(label)) for label in labels):
        return Level.WARNING
    says_so = re.search(r"(?i)\bwarn(ing|ung)?\b|warnung\b|^\W*(info|hinweis|aviso)\b", message)
    is_stop = any(re.fullmatch("stop+|alarm|fault|error|trip", plain(label)) for label in labels)
    return Level.WARNING if says_so and not is_stop else Level.ALARM
