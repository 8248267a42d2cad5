"""Constants from a borehole log. The expected values are worked by hand."""

import copy
import math
from pathlib import Path

import numpy as np
import pytest

from fem_heave import InputError
from fem_heave.calibration.parameters import choose_parameters, fittable
from fem_heave.case import build_case
from fem_heave.case.changes import fingerprint, mesh_scope
from fem_heave.report.inputs.derived import derived_json
from fem_heave.report.words import Words
from fem_heave.results.warnings.case import index_cautions

SAND = {"water_content": 0.25, "specific_gravity": 2.6, "quartz": 0.5}
CLAY = {"water_content": "50 %", "specific_gravity": 2.7, "quartz": 0.2, "liquid_limit": "60 %"}
LIMITS = CLAY | {"plastic_limit": "25 %"}
TABLES = {
    "format": 1,
    "analysis": {"duration": "1 d", "method": "thermal"},
    "domain": {"x": [0, 1], "y": [-2, 0]},
    "layers": [{"material": "soil"}],
    "initial": {"temperature": 10},
    "mesh": {"size": 0.1},
}


def case(index, overrides=None, **stated):
    tables = TABLES | {"materials": {"soil": {"index": index, **stated}}}
    return build_case(tables, Path("site.toml"), overrides)


def soil(index, **stated):
    return case(index, **stated).materials["soil"]


def clay(**constants):
    return {"friction_angle": 30, "sekiguchi_ohta": {"cs": 0.05} | constants}


def frozen_at(found, temperature):
    return np.interp(found.freezing_point - temperature, *found.curve)


def test_weight_and_heat():
    found = soil(SAND)
    dry_density, porosity, grains = 2600 / 1.65, 0.65 / 1.65, math.sqrt(7.7 * 2)
    assert found.void_ratio == pytest.approx(0.65)
    assert found.unit_weight == pytest.approx(9.81 * dry_density * 1.25)
    assert found.latent_heat == pytest.approx(334e3 * dry_density / 4)
    assert found.unfrozen.capacity == pytest.approx(dry_density * 1795.5)
    assert found.frozen.capacity == pytest.approx(dry_density * 1275)
    assert found.unfrozen.conductivity == pytest.approx(grains * (0.57 / grains) ** porosity)
    assert found.frozen.conductivity == pytest.approx(grains * (2.2 / grains) ** porosity)
    assert found.freezing_point == 0 and found.freezing_curve is None


def test_grains_with_little_quartz_conduct_better():
    grains = 7.7**0.2 * 3**0.8
    expected = grains * (0.57 / grains) ** (1.35 / 2.35)
    assert soil(CLAY | {"quartz": "20 %"}).unfrozen.conductivity == pytest.approx(expected)


def test_what_is_stated_stands():
    unfrozen = {"specific_heat": "1 kJ/(kg K)", "density": "2000 kg/m^3"}
    found = soil(SAND, unfrozen=unfrozen, frozen={"conductivity": "3 W/(m K)"}, void_ratio=0.66)
    assert (found.unfrozen.capacity, found.frozen.conductivity) == (2e6, 3)
    assert found.latent_heat == pytest.approx(334e3 * 2600 / 1.66 / 4)
    assert found.unit_weight == pytest.approx(9810 * 3.26 / 1.66)
    assert {each.key for each in found.derivation.constants} == {
        *("unit_weight", "latent_heat", "unfrozen.conductivity", "frozen.heat_capacity")
    }


def test_a_void_ratio_may_stand_for_the_water_content():
    found = soil({"specific_gravity": 2.6, "quartz": 0.5}, void_ratio=0.65)
    assert found.frozen.capacity == pytest.approx(soil(SAND).frozen.capacity)


def test_the_case_keeps_its_tables_as_written_and_follows_an_override():
    written = {"index": LIMITS, "unfrozen": clay()}
    found = case(copy.deepcopy(LIMITS), unfrozen=clay())
    assert found.tables["materials"]["soil"] == written
    wetter = case(SAND, {"materials.soil.index.water_content": "30 %"})
    assert wetter.materials["soil"].void_ratio == pytest.approx(0.78)


@pytest.mark.parametrize(
    "salinity", ["35 g/kg", "3.5 %", "35000 ppm", "35 ‰", "３５‰", "35 ppt", "35 PSU", "35 o/oo"]
)
def test_sea_water(salinity):
    found = soil(SAND | {"salinity": salinity})
    assert found.freezing_point == pytest.approx(-1.922, abs=0.05)  # UNESCO (1983)
    # Twice as cold takes twice the salt, so half the water.
    assert frozen_at(found, 2 * found.freezing_point) == pytest.approx(0.5, abs=0.003)
    assert frozen_at(found, -20) == pytest.approx(1 - 36.27 / (206.17 + 62.4), abs=0.003)


def test_fresh_water_keeps_the_front_sharp():
    assert soil(SAND | {"salinity": "0 g/kg"}).freezing_curve is None


def test_unfrozen_water_is_held_back_once():
    found = soil(CLAY)
    per_water_content = 334e3 * 2700 / 2.35
    for temperature, liquid in ((-1, 0.1775), (-2, 0.1343)):
        released = found.latent_heat * frozen_at(found, temperature)
        assert released == pytest.approx(per_water_content * (0.5 - liquid), rel=0.003)
    assert frozen_at(soil(CLAY, latent_heat="150 MJ/m^3"), -30) == pytest.approx(1)


@pytest.mark.parametrize("liquid_limit", [30, 45, 60])
def test_unfrozen_water_is_near_that_from_surface_area(liquid_limit):
    """Anderson and Tice (1972), with the area of Farrar and Coleman (1967)."""
    area = (liquid_limit - 19) / 0.56
    liquid = math.exp(0.2618 + 0.5519 * math.log(area) - 1.449 * area**-0.264 * math.log(2))
    found = soil(CLAY | {"liquid_limit": liquid_limit / 100})
    assert 50 * (1 - frozen_at(found, -2)) == pytest.approx(liquid, rel=0.4)


def test_salt_and_clay_add_their_depressions():
    salty, both = soil(SAND | {"salinity": "2 %"}), soil(CLAY | {"salinity": "2 %"})
    half = [np.interp(0.5, *each.curve[::-1]) for each in (salty, soil(CLAY), both)]
    assert half[2] == pytest.approx(half[0] + half[1])


def test_the_curve_starts_at_a_stated_freezing_point():
    found = soil(CLAY, freezing_point="-3 °C")
    assert found.freezing_point == -3
    assert frozen_at(found, -4) == pytest.approx(frozen_at(soil(CLAY), -1))


def test_clay():
    found = soil(LIMITS, unfrozen=clay()).clay
    assert (found.cc, found.k0_nc, found.void_ratio) == pytest.approx((0.45, 0.587, 1.35))
    found = soil(LIMITS, unfrozen=clay(cc=0.7, k0_nc=0.5)).clay
    assert (found.cc, found.k0_nc) == (0.7, 0.5)
    assert soil(CLAY | {"plastic_limit": 0.5}, unfrozen=clay()).clay.k0_nc == pytest.approx(0.5)
    assert soil(LIMITS).clay is None


@pytest.mark.parametrize(
    ("index", "stated", "message"),
    [
        (SAND | {"water_content": 45}, {}, 'index.water_content: 45 would be 4500 %. Write "45 %"'),
        (CLAY | {"liquid_limit": 60}, {"unfrozen": clay()}, "index.liquid_limit: 60 would be"),
        (CLAY | {"plastic_limit": 0.7}, {}, "index: plastic_limit = 70 % is not below"),
        (CLAY | {"plastic_limit": "NP"}, {}, "index.plastic_limit: is not a number. For soil"),
        (SAND | {"plastic_limit": 0.2}, {}, "index: plastic_limit needs liquid_limit"),
        (SAND | {"salinity": 35}, {}, "index.salinity: needs its unit"),
        (SAND | {"salinity": "35 %"}, {}, "index.salinity: 350 g/kg is out of range"),
        (SAND | {"salinity": "35 mS/cm"}, {}, 'index.salinity: "mS/cm" is not a unit of salinity'),
        (SAND | {"quartz": 50}, {}, "index.quartz: 50 is out of range"),
        (SAND | {"quarz": 0.5}, {}, "index.quarz: is not a known key"),
        ({"water_content": 0.2, "specific_gravity": 2.7}, {}, "index: lacks quartz"),
        ({}, {}, "index: lacks water_content and specific_gravity and quartz"),
        (SAND, {"unfrozen": clay()}, "index: lacks liquid_limit"),
        (0.3, {}, "index: must be a table"),
        (SAND, {"void_ratio": 1.3}, "index: water_content fills 50 %"),
        (SAND, {"void_ratio": -1}, "void_ratio: must be above zero"),
        (CLAY, {"freezing_point": "cold"}, 'freezing_point: "cold" does not start'),
        (SAND, {"frozen": 3}, "frozen: must be a table"),
        (CLAY | {"water_content": 0.03}, {}, "index: liquid_limit would keep nearly all"),
        (CLAY, {"unfrozen": clay(cs=0.5)}, "index: liquid_limit = 60 % gives cc = 0.45, derived"),
        (
            CLAY,
            {"unfrozen": clay(cs=0.5, cc=0.4)},
            "unfrozen.sekiguchi_ohta: cs = 0.5 is not below",
        ),
    ],
)
def test_a_mistake_gives_one_message(index, stated, message):
    with pytest.raises(InputError) as refusal:
        case(index, **stated)
    (line,) = str(refusal.value).splitlines()
    assert line.startswith(f"site.toml: materials.soil.{message}")


def test_other_mistakes_are_listed_beside_those_of_the_index():
    with pytest.raises(InputError, match=r"(?s)index: lacks quartz.*permeability: 1 has no unit"):
        case({"water_content": 0.2, "specific_gravity": 2.7}, permeability=1)


CONDUCTS = {"conductivity": "2 W/(m K)"}


@pytest.mark.parametrize(
    ("index", "stated", "expected"),
    [
        (LIMITS, {"unfrozen": clay()}, []),
        (SAND, {"unfrozen": CONDUCTS, "frozen": CONDUCTS}, [("idle", "quartz")]),
        (CLAY, {"freezing_curve": {"model": "linear", "range": 2}}, [("idle", "liquid_limit")]),
        (LIMITS, {}, [("idle_plastic_limit", "plastic_limit")]),
        (SAND, {"void_ratio": 0.75}, [("saturation", "water_content")]),
        (CLAY | {"liquid_limit": 1.2}, {}, [("curve_range", "liquid_limit")]),
        (CLAY | {"water_content": 0.1}, {}, [("little_ice", "liquid_limit")]),
        (CLAY | {"water_content": 0.7}, {"unfrozen": clay()}, [("sensitive", "liquid_limit")]),
        (CLAY | {"plastic_limit": 0.5}, {"unfrozen": clay()}, [("k0_range", "plastic_limit")]),
    ],
)
def test_cautions(index, stated, expected):
    for lang in ("en", "ja"):
        cautions = list(index_cautions(case(index, **stated)))
        assert [each.code for each in cautions] == [f"index_{code}" for code, _ in expected]
        for caution, (_, key) in zip(cautions, expected, strict=True):
            assert f"materials.soil.index.{key}" in Words(lang).warning(caution)


def test_every_derived_value_has_its_source():
    salty = LIMITS | {"salinity": "10 g/kg"}
    found = derived_json(case(salty, unfrozen=clay()))
    assert len(found) == 11 and all(each["source"] for each in found.values())
    latent_heat = found["materials.soil.latent_heat"]
    assert (latent_heat["value"], latent_heat["unit"]) == (pytest.approx(191.87, abs=0.01), "MJ/m³")
    scaled = derived_json(case(salty, latent_heat="150 MJ/m^3"))
    assert "stated latent heat" in scaled["materials.soil.freezing_curve"]["source"]


def test_runs_with_other_void_ratios_do_not_share_their_heat():
    looser, denser = (case(SAND, void_ratio=each) for each in (0.66, 0.64))
    assert fingerprint(looser, mesh_scope(looser)) != fingerprint(denser, mesh_scope(denser))


def test_calibration_varies_the_index_and_not_what_it_gives():
    assert set(fittable(case(SAND))) == {f"materials.soil.index.{key}" for key in SAND}
    (water,) = choose_parameters(case(CLAY), ["water_content=30..70 %"])
    assert (water.start, water.low, water.written(water.high)) == (50, 30, "70 %")


@pytest.mark.parametrize("salinity", ["35.9 g/L", "35.9 g/l", "35900 mg/L", "35.9 kg/m3"])
def test_salt_per_litre_allows_for_the_weight_of_the_brine(salinity):
    """A litre of sea water weighs 1.025 kg."""
    assert soil(SAND | {"salinity": salinity}).index.salinity == pytest.approx(0.035, rel=2e-3)
