"""Schedule several projects for the shortest time and the least energy."""

__version__ = "1.0.0"
