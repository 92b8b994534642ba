"""One set of variables to integrate per file."""

from .base import Arc
from .cowell import Cowell
from .projective_elements import ProjectiveElements

FORMULATIONS: dict[str, type[Arc]] = {
    "projective": ProjectiveElements,
    "cowell": Cowell,
}
