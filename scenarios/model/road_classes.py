"""The classes of road in OpenStreetMap that a fuel truck uses, and its speeds on them."""

from typing import NamedTuple


class Speeds(NamedTuple):
    """A fuel truck's speeds on one class of road."""

    usual: float  # km/h where no limit is mapped
    maximum: float  # km/h however high the limit


SPEEDS = {
    "motorway": Speeds(85, 90),
    "trunk": Speeds(70, 85),
    "primary": Speeds(55, 80),
    "secondary": Speeds(50, 70),
    "tertiary": Speeds(40, 60),
    "unclassified": Speeds(35, 50),
    "road": Speeds(25, 40),
    "residential": Speeds(25, 35),
    "service": Speeds(15, 20),
    "living_street": Speeds(10, 10),
    "motorway_link": Speeds(45, 60),
    "trunk_link": Speeds(40, 55),
    "primary_link": Speeds(35, 50),
    "secondary_link": Speeds(30, 45),
    "tertiary_link": Speeds(30, 40),
}
