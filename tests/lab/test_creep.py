import tomllib

import numpy as np
import pytest

from fem_heave import InputError
from fem_heave.lab.creep.curves import Curve
from fem_heave.lab.creep.fit import fit_creep
from fem_heave.lab.creep.law import creep_law, level_fit, time_exponent

HEADER = "specimen,temperature (°C),stress (kPa),time (h),creep strain (-)"
TESTS = [(-5, 600), (-5, 900), (-10, 1200), (-10, 1800), (-20, 2500)]
HOURS = np.array([1, 2, 4, 8, 24, 48, 72, 100])
TRUTH = {"strength_kPa": 200, "n": 2.5, "b": 0.45, "w": 1}


def ladanyi(temperature, stress, hours, n=2.5, b=0.45, w=1):
    return (stress / (200 * (1 + np.maximum(-temperature, 0)) ** w)) ** n * (1e-5 * hours / b) ** b


def readings(tests=TESTS, hours=HOURS, **constants):
    """The five columns of a sheet."""
    temperature, stress = np.repeat(np.array(tests, float), len(hours), axis=0).T
    names = np.repeat([f"S{number}" for number in range(len(tests))], len(hours))
    time = np.tile(hours, len(tests)).astype(float)
    return [names, temperature, stress, time, ladanyi(temperature, stress, time, **constants)]


def constants(figures):
    return {key: figures[key] for key in TRUTH}


def test_other_units_any_order_and_a_freezing_point(sheet):
    names, temperature, stress, time, strain = (column[::-1] for column in readings())
    path = sheet(
        "供試体,温度 (°F),応力 (MPa),経過時間 (min),クリープひずみ (%)",
        *(names, (temperature - 2) * 1.8 + 32, stress / 1e3, time * 60, strain * 100),
    )
    figures = fit_creep(path, freezing_point=-2)
    assert tomllib.loads(figures["case"]) == {
        "creep": {"strength": "200 kPa", "n": 2.5, "b": 0.45, "w": 1}
    }
    assert (figures["assumed"], figures["warnings"]) == ([], [])


@pytest.mark.parametrize("instantaneous", [0, 0.003])
def test_strain_at_time_zero_is_taken_off(sheet, instantaneous):
    columns = readings(hours=np.append(0, HOURS))
    columns[4] += instantaneous
    figures = fit_creep(sheet(HEADER, *columns))
    assert constants(figures) == pytest.approx(TRUTH)
    assert figures["warnings"] == []


def test_total_strain_with_no_zero_is_doubted(sheet):
    figures = fit_creep(sheet(HEADER.replace("creep", "axial"), *readings()))
    assert "read as creep strain alone" in figures["warnings"][0]


def test_one_temperature(sheet):
    path = sheet(HEADER, *readings([(-10, 900), (-10, 1200), (-10, 1800)]))
    figures = fit_creep(path)
    assert constants(figures) == pytest.approx(TRUTH | {"strength_kPa": 2200, "w": 0})
    assert (figures["assumed"], figures["standard_error"]["w"]) == (["w"], None)
    assert "w = 0 is assumed" in figures["warnings"][0]
    assert constants(fit_creep(path, w=1)) == pytest.approx(TRUTH)


@pytest.mark.parametrize("tests", [[(-5, 900), (-10, 900), (-20, 900)], [(-5, 600), (-10, 1800)]])
def test_no_second_stress_at_any_temperature(sheet, tests):
    path = sheet(HEADER, *readings(tests))
    figures = fit_creep(path)
    assert (figures["n"], figures["assumed"]) == (3, ["n"])
    assert "# Assumed, not fitted: n" in figures["case"]
    assert constants(fit_creep(path, n=2.5)) == pytest.approx(TRUTH)


def test_one_specimen_converts_as_the_manual_says_of_kleins_constants(sheet):
    columns = readings([(-10, 1500)])
    columns[4] = 0.002 * 1.5**2 * HOURS**0.4
    figures = fit_creep(sheet(HEADER, *columns), n=2)
    assert figures["strength_kPa"] == pytest.approx(2686, abs=0.5)
    assert (figures["assumed"], figures["standard_error"]["strength_kPa"]) == (["n", "w"], None)


def test_unfrozen_tests_have_no_w(sheet):
    figures = fit_creep(sheet(HEADER, *readings([(10, 100), (20, 150), (20, 200)])))
    assert "unfrozen]" in figures["case"]
    assert tomllib.loads(figures["case"])["creep"] == {"strength": "200 kPa", "n": 2.5, "b": 0.45}


def test_tertiary_creep_is_named_and_left_out(sheet):
    columns = readings()
    columns[4][14:16] *= [1.15, 1.8]
    figures = fit_creep(sheet(HEADER, *columns))
    assert figures["tertiary_specimens"] == ["S1"]
    assert "after about 48 h" in figures["warnings"][0]
    assert constants(figures) == pytest.approx(TRUTH)


@pytest.mark.parametrize(
    ("name", "true", "held"), [("n", 0.8, 1), ("b", 1.02, 1), ("w", -0.1, 0), ("b", 0.03, 0.05)]
)
def test_a_constant_that_a_case_refuses_is_held_at_its_limit(sheet, name, true, held):
    tests = [(temperature, stress / 10) for temperature, stress in TESTS]
    columns = readings(tests, **{name: true})
    figures = fit_creep(sheet(HEADER, *columns))
    assert (figures[name], figures["assumed"]) == (held, [name])
    n, b, w = (figures[key] for key in "nbw")
    fitted = ladanyi(*columns[1:4], n, b, w) * (200 / figures["strength_kPa"]) ** n
    assert np.log(fitted / columns[4]).mean() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("column", "change", "says"),
    [
        (1, lambda values: np.where(values == -5, 5, values), "temperature.*separate files"),
        (2, lambda values: values * np.tile(HOURS, 5), 'stress": changes within specimen "S0"'),
        (2, lambda values: 1e6 / values, "creep falls as stress rises"),
        (3, lambda values: values.clip(2), 'time": repeats within'),
        (3, lambda values: 0 * values, "no later reading"),
        (4, lambda values: -values, "compression as positive"),
        (4, lambda values: 1e-5 / values, "does not grow with time"),
    ],
)
def test_refusals(sheet, column, change, says):
    columns = readings()
    columns[column] = change(columns[column])
    with pytest.raises(InputError, match=rf"sheet\.csv: .*{says}"):
        fit_creep(sheet(HEADER, *columns))


def test_intervals_cover_the_truth_though_readings_are_not_independent():
    random, trials = np.random.default_rng(1), 400
    undercooling = -np.array(TESTS, float)[:, 0]

    def curve(temperature, stress):
        hours = HOURS[:5] if stress > 1500 else HOURS
        own = random.normal(0, 0.15) + random.normal(0, 0.02) * np.log(hours)
        drift = random.normal(0, 0.02, len(hours)).cumsum()
        strain = ladanyi(temperature, stress, hours) * np.exp(own + drift)
        return Curve("", temperature, 1e3 * stress, 3600 * hours, strain, zeroed=False)

    hits = np.zeros(4)
    for _ in range(trials):
        curves = [curve(*test) for test in TESTS]
        exponent = time_exponent(curves)
        law = creep_law(level_fit(curves, undercooling, exponent, {}), exponent, {})
        fitted = law.strength.times(1e-3), law.n, law.b, law.w
        hits += [c.low <= true <= c.high for c, true in zip(fitted, TRUTH.values(), strict=True)]
    assert hits / trials == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / trials))


@pytest.mark.parametrize("blank", [1, 2])
def test_a_line_at_time_zero_needs_no_temperature_or_stress(sheet, blank):
    columns = readings(hours=np.append(0, HOURS))
    columns[4] += 0.003
    columns[blank] = np.where(columns[3] == 0, "", columns[blank].astype(str))
    figures = fit_creep(sheet(HEADER, *columns))
    assert constants(figures) == pytest.approx(TRUTH)
    assert figures["warnings"] == []


def test_a_line_at_time_zero_needs_no_strain(sheet):
    columns = readings(hours=np.append(0, HOURS))
    columns[4] = np.where(columns[3] == 0, "", columns[4].astype(str))
    figures = fit_creep(sheet(HEADER, *columns))
    assert constants(figures) == pytest.approx(TRUTH)
    assert figures["warnings"] == []
