"""What a table says beside the columns that we use, and that may change the meaning of its states."""

import re

from .columns import Column, normalised

_DATE_LABEL = re.compile(r"(^|_)(epoch|date|m?jd|utc|tai|tt|tdb|gps)")
_DATE = re.compile(r"\d{4}-\d\d\d?[-T]|\d[./ -]\w{1,3}[./ -]\d{4}|\d\d:\d\d")
_CLOCK, _NUMBER = re.compile(r"\d\d?:\d\d[\d:.,]*( ?[AP]M)?"), re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_OFFSET_LABEL = re.compile(
    r"(t|dt|time|elapsed|offset)(_(s|sec|seconds|min|h|d|days))?|(epoch|time|date)_.*(sec|frac|ms|us|ns|offset).*"
    r"|(milli|micro|nano)?sec(ond)?s?|(fraction|hour|minute)s?(_.*)?"
)

# For each setting: the words that name a value other than the default, and those that speak of the setting at all.
_VALUES = {
    "frame": r"ITR[FS][-_ ]?\d*|EC[EI]?[FR]|EFG|PEF|TIRS|CIRS|GTOD|TDR|GRC|WGS[- ]?84"
    r"|TEME\w*|TOD|MOD|J2000|J2K|EME2000|[BM](19)?50|FK[45]"
    r"|(EARTH|BODY)[-_ ]?FIXED|FIXED|ROTATING|ECLIP\w*|(TRUE|MEAN)[-_ ]?OF[-_ ]?(DATE|EPOCH)|LVLH|RTN|RIC",
    "time_system": r"TAI|TT|TD[BT]|TC[BG]|UT1|GPST?|(UTC|GMT) ?[-+] ?0?[1-9][\d:]*|[-+](?!00:?00)\d\d:\d\d"
    r"|LOCAL TIME|[ECMP][DS]T|[JKIB]ST|[CEW]ES?T|MSK"
    r"|(AFRICA|AMERICA|ASIA|ATLANTIC|AUSTRALIA|EUROPE|INDIAN|PACIFIC|US)/\w+",
    "center": r"MOON|MARS|SUN|VENUS|JUPITER|SSB|\w*(BARY|HELIO|SELENO|AREO|TOPO)CENT\w+",
}
_TOPICS = {
    "frame": r"FRAMES?|AXES|BASIS|COORD\w*|DATUM|EQUINOX|REF|REFERENCE|SYS(TEM)?|CS|CRS|UNITS?",
    "time_system": r"(TIME)?(SCALE|ZONE)|TZ\w*|CLOCK|(UTC|GMT) OFFSET",
    "center": r"CENT(ER|RE)D?|CENTERED|ORIGIN|BODY|PRIMARY",
}
_DEFAULTS = re.compile(r"\b(GCR[FS]|ICR[FS]|UTC|GMT|Z|EARTH|GEOCENTRIC|KM(/S)?)\b|\A[-+]?0+([:.]0+)?\Z", re.IGNORECASE)
# Labels of what only describes an object. Any other word that is the same in every row is taken for a setting.
_DESCRIPTIVE = re.compile(
    r"(^|_)(status|notes?|comments?|remarks?|descr\w*|owner|operator|country|nation|agency|mission|type|class\w*|category|kind|group|"
    r"constellation|source|provider|purpose|colou?r|tag|label|name|id|designator|intldes|cospar|site|regime|orbit|active|version|originator)($|_)"
)
_REMEDY = "name it frame, time_system or center, or remove it"


def _says(words: str, text: str) -> str | None:
    match = re.search(rf"(?<![\w:])({words})(?![-\w])", text, re.IGNORECASE)
    return match[0] if match else None


def unused_column_doubt(label: str, cells: set[str], columns: dict[str, Column]) -> str | None:
    """Raises if leaving out a column with these cells would surely mislead, and gives a warning's text if it might."""
    name, label, epoch, cells = (
        normalised(label),
        label[:40],
        columns.get("epoch"),
        {cell[:80] for cell in cells} - {""},
    )
    words, some = sorted(cell for cell in cells if not _NUMBER.fullmatch(cell)), min(cells, default="")
    if not epoch and (_DATE.search(some) or (cells and _DATE_LABEL.search(name))):
        raise ValueError(
            f"column {label!r} is not supported; give ISO dates in a column epoch or epoch_tai, or remove it"
        )
    if epoch and _CLOCK.fullmatch(some):
        raise ValueError(f"column {label!r} holds a time of day; join it to the date in column {epoch.label[:40]!r}")
    if _OFFSET_LABEL.fullmatch(name) and not (
        epoch and epoch.label == "utc" and name == "time_s"
    ):  # our own output has both
        return f"column {label!r} is not used: each state is taken to be at {'its epoch' if epoch else 'time 0'}"
    topical = _says("|".join(_TOPICS.values()), name.replace("_", " "))
    if _DESCRIPTIVE.search(name) and not topical:
        # GPS and FIXED are also a constellation and a kind of service.
        words = [word for word in words if word.upper() not in ("GPS", "FIXED")]
    for word in words:
        if re.fullmatch("|".join(_VALUES.values()), word, re.IGNORECASE):
            raise ValueError(f"column {label!r} says {word}; {_REMEDY}")
    strange = [cell for cell in (sorted(cells) if topical else words) if not _DEFAULTS.fullmatch(cell)]
    constant = len(cells) == 1 and not _DESCRIPTIVE.search(name) and not _DATE.search(some)
    if strange and (topical or constant or _says("|".join(_VALUES.values()), strange[0])):
        said = f"column {label!r} says {strange[0][:40]!r}, and is not used"
        return f"{said}; if that is a frame, a clock or a centre, {_REMEDY}"
    return None


def remark_doubt(text: str, stated: dict[str, str]) -> str | None:
    """Of a title or a comment. `stated` has the settings that the columns give."""
    for setting, words in _VALUES.items():
        if (word := _says(words, text.replace("_", " ")) or _says(words, text)) and word.upper() != stated.get(setting):
            return f"the title mentions {word}, but only the columns frame, time_system and center count"
    for line in text.split("\n"):
        topics = [words for setting, words in _TOPICS.items() if setting not in stated]
        # STK names a report after its axes.
        topics += [r"\w+ Position (&|and) Velocity"] * ("frame" not in stated)
        if topics and _says("|".join(topics), line.replace("_", " ")) and not _DEFAULTS.search(line):
            return (
                f"the title says {line.strip(' ,;')[:60]!r}, but only the columns frame, time_system and center count"
            )
    return None
