import pint
import pytest

from fem_heave import units


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("196 kN/m2", units.STRESS, 196e3),
        ("196 kN/m²", units.STRESS, 196e3),
        ("１９６ ｋＰａ", units.STRESS, 196e3),
        ("2 tf/m2", units.STRESS, 19613.3),
        ("100 kgf/cm^2", units.MODULUS, 9806650),
        ("2 kg/cm2", units.STRESS, 196133),
        ("2 KG/CM2", units.STRESS, 196133),
        ("2 kp/cm²", units.STRESS, 196133),
        ("2 t/m2", units.STRESS, 19613.3),
        ("2 ton/m2", units.STRESS, 19613.3),
        ("2 tonf/m2", units.STRESS, 19613.3),
        ("1 tsf", units.STRESS, 95760.52),
        ("1 tons/ft2", units.STRESS, 95760.52),
        ("1 cm2/kg", units.PER_STRESS, 1 / 98066.5),
        ("1.8 ton/m^3", units.DENSITY, 1800),
        ("1.8 t/m3", units.DENSITY, 1800),
        ("1.8 t/m3", units.UNIT_WEIGHT, 17651.97),
        ("120 lb/ft3", units.UNIT_WEIGHT, 18850.5),
        ("30 grad", units.ANGLE, 30),
        ("30 gon", units.ANGLE, 27),
        ("18 ℃", units.TEMPERATURE, 18),
        ("−4 °F", units.TEMPERATURE, -20),
        ("253.15 K", units.TEMPERATURE, -20),
        ("3 °C", units.TEMPERATURE_RANGE, 3),
        ("1 kcal/(m h °C)", units.CONDUCTIVITY, 4184 / 3600),
        ("1.6 W/mK", units.CONDUCTIVITY, 1.6),
        ("1.6 W/m·K", units.CONDUCTIVITY, 1.6),
        ("2 MJ m-3 K-1", units.HEAT_CAPACITY, 2e6),
        ("3 days", units.TIME, 259200),
        ("8.64 cm/日", units.SPEED, 1e-6),
        ("3937 usft", units.LENGTH, 1200),
        ("3937 US survey feet", units.LENGTH, 1200),
        ("20 ft", units.LENGTH, 6.096),
        ("2 / MPa", units.PER_STRESS, 2e-6),
        ("3 %", units.RATIO, 0.03),
        ("30°", units.ANGLE, 30),
    ],
)
def test_usual_spellings(text, kind, value):
    assert units.to_si(text, kind) == pytest.approx(value)


@pytest.mark.parametrize(
    ("given", "kind", "says"),
    [
        (9.8, units.MODULUS, "no unit"),
        ("9.8 m/s", units.MODULUS, "not a unit of modulus"),
        ("2 ton", units.Kind("force", "N", "kN"), "metric, a short or a long ton"),
        ("2 kg/m3", units.STRESS, "not a unit of stress"),
        ("18 kN/m3", units.DENSITY, "not a unit of density"),
        ("9,8 MPa", units.MODULUS, "comma"),
        ("30 %", units.ANGLE, "not a unit of angle"),
        ("1 mft", units.LENGTH, "not a known unit"),
        ("1 cd", units.TIME, "not a unit of time"),
        ("1 am", units.LENGTH, "not a known unit"),
        ("1 m^9^9^9", units.LENGTH, "not a known unit"),
        (float("nan"), units.TEMPERATURE, "finite"),
        (True, units.LENGTH, "is needed"),
    ],
)
def test_refusals(given, kind, says):
    with pytest.raises(units.UnitError, match=says):
        units.to_si(given, kind)


def test_the_short_cuts_agree_with_pint():
    registry = pint.UnitRegistry()
    for (si, unit), size in units.USUAL_SIZES.items():
        assert registry.Quantity(1, unit).to(si).magnitude == pytest.approx(size, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("1.8 mt/m3", units.DENSITY, 1800),
        ("1.8 metric ton/m3", units.DENSITY, 1800),
        ("2 T/m2", units.STRESS, 19613.3),
        ("1 long ton/ft2", units.STRESS, 107251.8),
        ("1 short ton/ft2", units.STRESS, 95760.5),
        ("5 KN/m2", units.STRESS, 5000),
        ("2 Mg/m3", units.UNIT_WEIGHT, 19613.3),
    ],
)
def test_tons_and_kilonewtons_as_they_are_typed(text, kind, value):
    assert units.to_si(text, kind) == pytest.approx(value)
