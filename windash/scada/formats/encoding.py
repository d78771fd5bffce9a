"""The encoding of a text file, from its first bytes."""

import codecs
import re

from windash.scada.columns.names import header_score

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1254", "gb18030", "cp932", "cp949", "cp950")


def detect_encoding(head: bytes) -> str:
    """A byte-order mark decides; then UTF-8, if it fits; then the legacy code pages."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > max(len(start) / 4, 4 * start[1 - offset :: 2].count(0)):
            return encoding
    if head.isascii() or _decodes(head, "utf-8"):
        return "utf-8"
    # Statistical detectors need prose, and a header is a few words. Western text has its accents
    # one or two at a time; Chinese words are runs of byte pairs.
    foreign = b"\n".join(line for line in head[:100_000].splitlines() if not line.isascii())
    mostly = foreign.decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f\ufffd]", mostly)) > 2 * mostly.count("\ufffd"):
        return "utf-8"  # with a stray byte
    # The right code page is the one in which the names make sense.
    scores = {page: _sense(foreign, page) for page in (_by_bytes(foreign), *_CODE_PAGES)}
    return max(scores, key=scores.__getitem__)


def _sense(foreign: bytes, encoding: str) -> int:
    if not _decodes(foreign, encoding):
        return -1
    text = b"\n".join(foreign.splitlines()[:30]).decode(encoding, "replace")
    return header_score([*dict.fromkeys(re.split(r"[\t;|,\n]", text))][:300])


def _by_bytes(foreign: bytes) -> str:
    if re.search(rb"(?:[\xb0-\xf7][\xa1-\xfe]){2}|\xa1\xe6|\xa1\xe3", foreign) and _decodes(
        foreign, "gb18030"
    ):
        return "gb18030"
    if not re.search(rb"[\x80-\xff]{4}", foreign):
        return "cp1254" if re.search(rb"[a-z][\xfd\xfe]|\xdd[a-z]", foreign) else "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(foreign[:10_000], cp_isolation=["cp1251", "cp932", "cp949", "big5"]).best()
    return best.encoding if best else "cp1252"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(data)  # may end inside a character
    except UnicodeDecodeError:
        return False
    return True
