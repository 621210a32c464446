"""The energy of a contact with a person, by the two-body model of ISO/TS 15066, annex A."""

from typing import NamedTuple


class BodyRegion(NamedTuple):
    """A region's effective mass (kg), and the most energy (J) that a contact may transfer to it."""

    mass: float
    energy_limit: float


#: By the last word of a part's name. The head has the face's figures, and the torso the chest's, as the
#: strictest that apply. The standard permits no contact with the head at all while the robot moves.
REGIONS = {
    "head": BodyRegion(4.4, 0.11),
    "torso": BodyRegion(40.0, 1.6),
    "shoulders": BodyRegion(40.0, 2.5),
    "hips": BodyRegion(40.0, 2.6),
    "arm": BodyRegion(3.0, 1.5),
    "forearm": BodyRegion(2.0, 1.3),
    "hand": BodyRegion(0.6, 0.49),
    "thigh": BodyRegion(75.0, 1.9),
    "shin": BodyRegion(75.0, 0.52),
}


def region(part: str) -> BodyRegion:
    """The figures for one of `skeleton.NAMES`."""
    return REGIONS[part.split()[-1]]


def transferred_energy(part: str, moving_mass: float, relative_speed: float) -> float:
    """The energy (J) of a fully inelastic impact, in which the robot counts with half its moving mass."""
    reduced_mass = 1.0 / (1.0 / region(part).mass + 2.0 / moving_mass)
    return reduced_mass * relative_speed**2 / 2
