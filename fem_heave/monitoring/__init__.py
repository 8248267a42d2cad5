"""Results against the site's instruments. It reads a results folder, and never solves."""

from fem_heave.monitoring.comparison import Sensor, compare

__all__ = ["Sensor", "compare"]
