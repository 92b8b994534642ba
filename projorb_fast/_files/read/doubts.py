"""What a table says beside the columns that we use, and that may change the meaning of its states."""

import re
from collections.abc import Iterable
from contextlib import suppress

from .columns import Column, normalised
from .values import parse_frame

_DATE_LABEL = re.compile(r"(^|_)(epoch|date|m?jd|utc|tai|tt|tdb|gps)")
_DATE = re.compile(r"\d{4}-\d\d\d?[-T]|\d[./ -]\w{1,3}[./ -]\d{4}|\d\d:\d\d")
_CLOCK, _NUMBER = re.compile(r"\d\d?:\d\d[\d:.,]*( ?[AP]M)?"), re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_OFFSET_LABEL = re.compile(
    r"(t|dt|time|tsince|elapsed\w*|(time_)?(offset|since_epoch))(_(s|secs?|seconds|min|minutes|h|hr|hours|d|days))?"
    r"|(epoch|time|date)_.*(sec|frac|ms|us|ns|offset).*"
    r"|(milli|micro|nano|[mun])?sec(ond)?s?|[mun]s|millis|micros|nanos|(fraction|hour|minute)s?(_.*)?"
)

# For each setting, the words that name a value other than the default: those that can mean nothing else, and the rest.
_CERTAIN = {
    "frame": r"ITR[FS][-_ ]?\d*|IG[SB]\d\d|EC[EI]?F|TIRS|CIRS|GTOD|WGS[- ]?84|PZ[- ]?90|CGCS2000|TEME\w*"
    r"|J2000|EME2000|B1950|(EARTH|BODY)[-_ ]?FIXED|ECLIPTIC\w*|(TRUE|MEAN)[-_ ]?OF[-_ ]?(DATE|EPOCH)",
    "time_system": r"TDB|UT1|GPST|GPS[-_ ]TIME|(UTC|GMT) ?[-+] ?0?[1-9][\d:]*|LOCAL TIME"
    r"|(AFRICA|AMERICA|ASIA|ATLANTIC|AUSTRALIA|EUROPE|INDIAN|PACIFIC)/\w+",
    "center": r"\w*(BARY|HELIO|SELENO|AREO|TOPO)CENT\w+",
}
_LIKELY = {
    "frame": r"ECR|EFG|PEF|TDR|GRC|TOD|MOD|J2K|M50|FK[45]|FIXED|ROTATING|ROTATIONAL|TERRESTRIAL|LVLH|RTN|RIC",
    "time_system": r"TAI|TT|TDT|TC[BG]|BDT|GPS(?! SAT| CONST| BII)|[-+](?!00:?00)\d\d:\d\d"
    r"|A?[ECMPW][DS]T|[JKIB]ST|[CEW]ES?T|MSK",
    "center": r"MOON|MARS|SUN(?!.SYNC)|VENUS|JUPITER|SSB",
}
_VALUES = {setting: f"{words}|{_LIKELY[setting]}" for setting, words in _CERTAIN.items()}
_DEFAULTS = {"frame": r"GCR[FS]|ICR[FS]", "time_system": r"UTCG?|GMT|Z", "center": r"EARTH|GEOCENTRIC"}
# What speaks of a setting, whatever value follows: in a title, and in a column's label.
_TOPICS = {
    "frame": r"FRAME|AXES|COORDINATE SYSTEM|DATUM|EQUINOX|\w+ POSITION (&|AND) VELOCITY",
    "time_system": r"TIME[ _]?(SCALE|ZONE|SYSTEM)|(TIME|EPOCH|DATE)S? (IN|ARE)"
    r"|(TIME|CLOCK|SCALE|ZONE|TZ)(?= ?[:=] ?[A-Z])",
    "center": r"CENTRAL BODY|(CENT(ER|RE)|ORIGIN)(?= ?[:=])",
}
_TOPICAL = re.compile(
    r"(^|_)(frames?|axes|basis|coord\w*|datum|equinox|ref|reference|sys(tem)?|cs|crs|units?|(time)?(scale|zone)|tz\w*|clock"
    r"|(utc|gmt)_offset|cent(er|re)|origin|body|primary|(time|epoch|state)_(type|kind))($|_)"
)
_SETTING_BY_NUMBER = re.compile(r"(^|_)((time)?zone|tz\w*|(utc|gmt)_offset)($|_)")
_HARMLESS = re.compile(
    "|".join([*_DEFAULTS.values(), r"KM(/S)?|[-+]?0+([:.]0+)?|TRUE|FALSE|YES|NO|N/?A|-"]), re.IGNORECASE
)
# Labels of what only describes an object. Any other word that is the same in every row is taken for a setting.
_DESCRIPTIVE = re.compile(
    r"(^|_)(status|notes?|comments?|remarks?|descr\w*|owner|operator|country|nation|agency|mission|type|class\w*|category"
    r"|kind|group|constellation|source|provider|purpose|colou?r|tag|label|name|id|designator|intldes|cospar|site|regime"
    r"|orbit|version|originator|sat|spacecraft|object|vehicle|lighting|shadow|lt[ad]n|period|duration)($|_)"
)
_REMEDY = "name it frame, time_system or center, or remove it"


def _says(words: Iterable[str], text: str) -> str | None:
    match = re.search(rf"(?<!\w)(?<!:\d\d)({'|'.join(words)})(?!\w)", text, re.IGNORECASE)
    return match[0] if match else None


def is_clock(text: str) -> bool:
    return bool(_says([_VALUES["time_system"], _DEFAULTS["time_system"]], text))


def _date_doubt(label: str, cells: set[str], epoch: Column | None) -> str | None:
    name, some = normalised(label), min(cells, default="")
    if not epoch and (_DATE.search(some) or (cells and _DATE_LABEL.search(name))):
        raise ValueError(
            f"column {label!r} is not supported; give ISO dates in a column epoch or epoch_tai, or remove it"
        )
    if epoch and _CLOCK.fullmatch(some) and not _DESCRIPTIVE.search(name):
        raise ValueError(f"column {label!r} holds a time of day; join it to the date in column {epoch.label[:40]!r}")
    ours = epoch and epoch.label == "utc" and name == "time_s"  # our own output has both
    if _OFFSET_LABEL.fullmatch(name) and not ours:
        return f"column {label!r} is not used: each state is taken to be at {'its epoch' if epoch else 'time 0'}"
    return None


def setting_doubt(label: str, cells: set[str]) -> str | None:
    """Raises if a column with these cells surely names a setting, and gives a warning's text if it may."""
    name, words = normalised(label), sorted(cell for cell in cells if not _NUMBER.fullmatch(cell))[:1000]
    topical = _TOPICAL.search(name) or any(_says([_DEFAULTS["frame"], "UTC"], word) == word for word in words)
    descriptive = _DESCRIPTIVE.search(name) and not topical
    strange = [
        cell for cell in (sorted(cells) if _SETTING_BY_NUMBER.search(name) else words) if not _HARMLESS.fullmatch(cell)
    ]
    for word in strange:
        certain, likely = (_says(table.values(), word) == word for table in (_CERTAIN, _VALUES))
        if certain or (likely and len(strange) == 1 and not descriptive):
            raise ValueError(f"column {label!r} says {word}; {_REMEDY}")
    constant = len(cells) == 1 and not descriptive and not _DATE.search(min(cells))
    doubtful = strange if topical or constant else [word for word in strange if _says(_CERTAIN.values(), word)]
    said = (
        f"says {doubtful[0][:40]!r}"
        if doubtful
        else "names a frame" * bool(_says([_CERTAIN["frame"]], name.replace("_", " ")))
    )
    return said and f"column {label!r} {said}, and is not used; if that is a frame, a clock or a centre, {_REMEDY}"


def unused_column_doubt(label: str, cells: set[str], columns: dict[str, Column]) -> str | None:
    cells = {cell[:80] for cell in cells} - {""}
    return _date_doubt(label[:40], cells, columns.get("epoch")) or setting_doubt(label[:40], cells)


def _agrees(word: str, stated: str | None) -> bool:
    with suppress(ValueError):
        return parse_frame(word) == parse_frame(stated or "")
    return word.upper() == stated


def remark_doubt(text: str, stated: dict[str, str], dated: bool = True) -> str | None:
    """Of a title or a comment. `stated` has the settings that the columns give."""
    counts = "but only the columns epoch, frame, time_system and center count"
    for setting, words in _VALUES.items():
        if (word := _says([words], text.replace("_", " ")) or _says([words], text)) and not _agrees(
            word, stated.get(setting)
        ):
            return f"the title mentions {word}, {counts}"
    for line in text.split("\n"):
        spoken = (setting for setting, words in _TOPICS.items() if _says([words], line.replace("_", " ")))
        unknown = any(setting not in stated and not _says([_DEFAULTS[setting]], line) for setting in spoken)
        if unknown or (not dated and _says(["EPOCH"], line) and _DATE.search(line)):
            return f"the title says {line.strip(' ,;')[:60]!r}, {counts}"
    return None
