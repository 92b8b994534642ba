"""Space-weather files in CelesTrak's two layouts, made up for the tests."""

import numpy as np
from scipy.optimize import lsq_linear

SLOT = np.timedelta64(3, "h")
HEADER = "DATE,AP1,AP2,AP3,AP4,AP5,AP6,AP7,AP8,AP_AVG,F10.7_OBS,F10.7_ADJ,F10.7_DATA_TYPE,F10.7_OBS_CENTER81"


def days(first="2024-05-05", observed=12, predicted=5, months=14):
    """Rows of (date, kind, flux, mean flux, eight ap and Ap), with a storm on the sixth day."""
    rng, rows = np.random.default_rng(0), []
    for k in range(observed + predicted):
        ap = rng.integers(150, 400, 8) if k == 5 else rng.integers(0, 30, 8)
        rows.append(
            (np.datetime64(first) + k, "OBS" if k < observed else "PRD", 150 + 4 * k, 160 + k, [*ap, ap.sum() // 8])
        )
    month = rows[-1][0].astype("datetime64[M]")
    return rows + [
        ((month + k).astype("datetime64[D]"), "PRM", 140 - 5 * k, 145 - 5 * k, [""] * 9) for k in range(1, months + 1)
    ]


def as_csv(rows):
    lines = (",".join(map(str, [day, *ap, flux, 99.9, kind, mean])) for day, kind, flux, mean, ap in rows)
    return "\n".join([HEADER, *lines, ""])


def as_text(rows):
    lines = ["DATATYPE CssiSpaceWeather", "VERSION 1.2"]
    for own, section in (("OBS", "OBSERVED"), ("PRD", "DAILY_PREDICTED"), ("PRM", "MONTHLY_PREDICTED")):
        lines.append(f"BEGIN {section}")
        for day, _, flux, mean, ap in (row for row in rows if row[1] == own):
            left = f"{str(day).replace('-', ' '):46}" + "".join(f"{value:>4}" for value in ap)
            lines.append(f"{left:92}  99.9    99.9  99.9{flux:6.1f}{mean:6.1f}  99.9")
        lines.append(f"END {section}")
    return "\n".join(lines)


def days_behind(inputs):
    """Rows that give MSIS these inputs, of consecutive slots. Where only means of ap are known, any values do."""
    first = np.datetime64(inputs[0]["start"], "D") - 3
    slots = [(np.datetime64(each["start"]) - first) // SLOT for each in inputs]
    count = slots[-1] // 8 + 1
    picks, spans = np.eye(8 * count), ((0, 1), (1, 2), (2, 3), (3, 4), (4, 12), (12, 20))
    matrix = [picks[slot - np.arange(*span)].mean(axis=0) for slot in slots for span in spans]
    ap = (
        lsq_linear(matrix, np.ravel([each["ap"][1:] for each in inputs]), (0, 400), "bvls")
        .x.clip(0, 400)
        .reshape(-1, 8)
    )
    by_day = {slot // 8: each for slot, each in zip(slots, inputs, strict=True)}
    today, tomorrow = ([by_day.get(k + lead, inputs[0]) for k in range(count)] for lead in (0, 1))
    return [
        (first + k, "OBS", tomorrow[k]["f107"], today[k]["f107a"], [*ap[k], today[k]["ap"][0]]) for k in range(count)
    ]
