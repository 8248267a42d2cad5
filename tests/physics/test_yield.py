"""Mohr–Coulomb soil at one point."""

import numpy as np
import pytest
from soil_point import SoilPoint

from fem_heave.soil.linear_table import LinearTable
from fem_heave.soil.models.elastic import Elastic
from fem_heave.soil.models.interface import SHEAR, TENSION
from fem_heave.soil.models.mohr_coulomb import MohrCoulomb

MODULUS, POISSON, COHESION, FRICTION, CELL = 20e6, 0.3, 30e3, 25, 200e3
PASSIVE = np.tan(np.radians(45 + FRICTION / 2)) ** 2


def specimen(cohesion=COHESION, dilation=0, in_section_only=False):
    modulus, cohesion, tension = map(LinearTable.constant, (MODULUS, cohesion, 0))
    model = MohrCoulomb(
        Elastic(modulus, POISSON), cohesion, FRICTION, dilation, tension, in_section_only
    )
    return SoilPoint(model, vertical=CELL)


def strained(*strains, **options):
    """From the cell pressure, one step for each strain. Compression is positive."""
    point = specimen(**options)
    for strain in strains:
        update = point.strain(strain)
    return update


@pytest.mark.parametrize(
    ("axial", "strength"),
    [
        (0.1, PASSIVE * CELL + 2 * COHESION * PASSIVE**0.5),
        (-0.1, (CELL - 2 * COHESION * PASSIVE**0.5) / PASSIVE),
    ],
    ids=["compression", "extension"],
)
def test_triaxial_tests_reach_the_strength(axial, strength):
    from scipy.optimize import brentq

    def cell_error(lateral):
        return strained([lateral, axial, lateral, 0]).stress[0, 0] - CELL

    lateral = brentq(cell_error, -0.2, 0.2, xtol=1e-15)
    update = strained([lateral, axial, lateral, 0])
    assert update.stress[0] == pytest.approx([CELL, strength, CELL, 0], abs=1e-3)
    assert update.yielded == SHEAR


def test_tension_is_cut_off():
    update = strained([-0.05, -0.05, -0.05, 0.01])
    assert update.stress == pytest.approx(0, abs=1e-6) and update.yielded == TENSION


@pytest.mark.parametrize("cohesion", [0, COHESION])
def test_a_crack_closes_before_the_soil_takes_compression(cohesion):
    stretch = np.array([-0.05, -0.08, -0.05, 0.01])
    half_shut = strained(stretch, -stretch / 2, cohesion=cohesion)
    assert half_shut.stress == pytest.approx(0, abs=1e-6)
    shut = strained(stretch, -stretch / 2, -stretch / 2, cohesion=cohesion)
    assert shut.stress[0] == pytest.approx([CELL, CELL, CELL, 0], abs=1e-3)
    assert not shut.history.any()


def test_the_stress_out_of_the_section_can_be_left_out_of_yield():
    update = strained([-0.08, 0.08, 0.05, 0], in_section_only=True)
    least, most, out_of_section, _ = update.stress[0]
    assert most == pytest.approx(PASSIVE * least + 2 * COHESION * PASSIVE**0.5)
    assert out_of_section > most


@pytest.mark.parametrize("seed", range(20))
def test_the_strain_found_in_plane_stress_gives_the_same_stress_back(seed):
    earlier, strain = np.random.default_rng(seed).normal(0, 0.02, (2, 4))
    point = specimen(dilation=[0, 10][seed % 2], in_section_only=True)
    point.strain(earlier)
    strains, wanted = np.array([strain]), np.array([0.8 * CELL])
    update = point.model.in_plane_stress(point.state, strains, wanted)
    again = point.tried(strains[0])
    assert again.stress[:, 2] == pytest.approx(wanted)
    assert again.stress == pytest.approx(update.stress, abs=1e-3)
    assert again.history == pytest.approx(update.history, abs=1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_the_return_is_admissible_and_its_tangent_consistent(seed):
    strain = np.random.default_rng(seed).normal(0, 0.02, 4)
    options = {"dilation": [0, 10, 25][seed % 3], "in_section_only": seed % 5 == 0}
    update = strained(strain, **options)
    xx, yy, zz, xy = update.stress[0]
    principal = [*np.linalg.eigvalsh([[xx, xy], [xy, yy]])] + [zz] * (seed % 5 > 0)
    assert max(principal) <= PASSIVE * min(principal) + 2 * COHESION * PASSIVE**0.5 + 1e-3
    assert min(principal) >= -1e-3
    # With no further strain, nothing changes.
    assert strained(strain, np.zeros(4), **options).stress == pytest.approx(update.stress, abs=1e-3)
