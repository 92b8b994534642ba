"""Write catalog.tle: invented satellites in five kinds of orbit. Usage: make_catalog.py [OUTPUT]"""

import random
import sys
from pathlib import Path

# name: (count, revolutions a day, eccentricity, inclination in degrees, argument of perigee in degrees)
FAMILIES = {
    "LOW": (120, (13.2, 15.4), (0.0001, 0.005), (30, 100), (0, 360)),
    "NAVIGATION": (24, (2.0055, 2.0058), (0.001, 0.02), (54, 56), (0, 360)),
    "GEOSTATIONARY": (24, (1.0026, 1.0028), (0.0001, 0.0005), (0.01, 0.1), (0, 360)),
    "MOLNIYA": (16, (2.005, 2.007), (0.68, 0.73), (63.2, 63.6), (265, 275)),
    "TRANSFER": (16, (2.22, 2.25), (0.715, 0.725), (5, 28), (175, 185)),
}


def with_checksum(line: str) -> str:
    return line + str((sum(int(c) for c in line if c.isdigit()) + line.count("-")) % 10)


def catalog() -> str:
    draw, lines, number = random.Random(1).uniform, [], 90000
    for name, (count, motion, eccentricity, inclination, perigee) in FAMILIES.items():
        for member in range(1, count + 1):
            number += 1
            drag = round(draw(10000, 40000)) if name == "LOW" else 0
            first = f"1 {number}U 26999A   26{draw(78, 79):012.8f}  .00000000  00000+0  {drag:05d}-3 0  999"
            second = (
                f"2 {number} {draw(*inclination):8.4f} {draw(0, 360):8.4f} {round(1e7 * draw(*eccentricity)):07d} "
                f"{draw(*perigee):8.4f} {draw(0, 360):8.4f} {draw(*motion):11.8f}    1"
            )
            lines += [f"{name} {member}", with_checksum(first), with_checksum(second)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("catalog.tle")).write_text(catalog())
