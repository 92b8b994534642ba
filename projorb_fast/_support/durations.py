"""Durations as text."""

import math
import re

_SECONDS = {"ms": 1e-3, "s": 1.0, "m": 60.0, "min": 60.0, "h": 3600.0, "d": 86400.0, "y": 365.25 * 86400.0}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_SHORT = re.compile(rf"([-+]?{_NUMBER}(?:e[-+]?\d+)?) ?([a-z]+)")
_ISO = re.compile(r"([-+]?)P(?=.)(?:(#)W)?(?:(#)D)?(?:T(?=.)(?:(#)H)?(?:(#)M)?(?:(#)S)?)?".replace("#", _NUMBER))
_ISO_SECONDS = (604800.0, 86400.0, 3600.0, 60.0, 1.0)


def duration_seconds(text: str) -> float | None:
    """Of 90min or ISO 8601's PT1H30M; None for anything else. Months have no one length, and y is a Julian year."""
    seconds = math.nan
    if match := _SHORT.fullmatch(text.strip()):
        seconds = float(match[1]) * _SECONDS.get(match[2], math.nan)
    elif match := _ISO.fullmatch(text.strip()):
        sign, *counts = match.groups("0")
        seconds = int(sign + "1") * sum(float(count) * unit for count, unit in zip(counts, _ISO_SECONDS, strict=True))
    return seconds if math.isfinite(seconds) else None
