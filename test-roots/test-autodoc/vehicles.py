import os


class Vehicle:
    wheels: int


class Bicycle(Vehicle):
    gears: int


def speed(unit: str = os.environ.get("VEHICLES_UNIT", "km/h")) -> float:
    """The default unit is fixed when the module is imported."""
    return 0.0
