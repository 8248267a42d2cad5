"""What is measured round an opening at one moment."""

from typing import NamedTuple

import numpy as np


class Conditions(NamedTuple):
    """All numbers, in SI, so that a run's can be kept as one array. NaN is for nothing to judge.

    The thinnest and the warmest place are those with the least margin against their own limits.
    """

    is_exposed: float = 0.0  # 1 if any of the face is below the water table, and unlined
    bare_share: float = 0.0  # of the face, that which unfrozen soil joins to the groundwater
    is_due_to_bond: float = 0.0  # 1 if the wall would be sound with every bond intact
    thin_x: float = np.nan  # or where water comes in
    thin_y: float = np.nan
    thin_thickness: float = np.nan
    thin_temperature: float = np.nan
    least_thickness: float = np.nan  # allowed there
    warm_x: float = np.nan
    warm_y: float = np.nan
    warm_thickness: float = np.nan
    warm_temperature: float = np.nan
    warmest_temperature: float = np.nan  # allowed there
    inflow: float = np.nan
    uplift_factor: float = np.nan
    uplift_x: float = np.nan
    uplift_y: float = np.nan
    # Of the tight soil between an unfrozen roof or side and water-bearing soil; infinite with none.
    cover: float = np.nan
    cover_x: float = np.nan
    cover_y: float = np.nan

    @property
    def is_sound(self) -> bool:
        """Watertight, and neither too thin nor too warm."""
        is_thin = self.thin_thickness < self.least_thickness
        return not (self.bare_share or is_thin or self.warm_temperature > self.warmest_temperature)
