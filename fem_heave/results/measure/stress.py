"""Stress in other directions. Its components are xx, yy, zz and xy."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.fem.elasticity import strains
from fem_heave.fem.grid import mean_of_three
from fem_heave.fem.quadratic import Quadratic


def resolved(stress: Array, first: Array, second: Array) -> Array:
    """The component of a stress between two directions in the section."""
    xx, yy, _, xy = np.moveaxis(stress, -1, 0)
    first_x, first_y = np.moveaxis(first, -1, 0)
    second_x, second_y = np.moveaxis(second, -1, 0)
    direct = xx * first_x * second_x + yy * first_y * second_y
    shear = xy * (first_x * second_y + first_y * second_x)
    return np.asarray(direct + shear)


def principal(stress: Array) -> Array:
    """The greater and the lesser principal stress in the section, and the one out of it."""
    xx, yy, zz, xy = np.moveaxis(stress, -1, 0)
    centre = (xx + yy) / 2
    radius = np.hypot((xx - yy) / 2, xy)
    return np.stack([centre + radius, centre - radius, zz], axis=-1)


def principal_strains(quadratic: Quadratic, displacement: Array) -> Array:
    """Those of each element's mean strain."""
    strain = mean_of_three(strains(quadratic.cells, quadratic.derivatives, displacement))
    return principal(strain * [1, 1, 1, 0.5])


def principal_direction(stress: Array) -> Array:
    """The unit vector along the greater principal stress in the section."""
    xx, yy, _, xy = np.moveaxis(stress, -1, 0)
    angle = np.arctan2(2 * xy, xx - yy) / 2
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)
