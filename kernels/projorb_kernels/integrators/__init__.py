"""The methods, as vector routines for one block of orbits."""

from .runge_kutta.pairs import PAIRS

AUTO, PICARD, FALLBACK = "auto", "picard", "dop853"
METHODS = (*PAIRS, PICARD, AUTO)
