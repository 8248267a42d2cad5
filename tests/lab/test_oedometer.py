import tomllib

import numpy as np
import pytest

from fem_heave import InputError
from fem_heave.lab.oedometer.compression_curve import fit_curve
from fem_heave.lab.oedometer.fit import fit_oedometer

HEADER = "stress (kPa),void ratio"
LOADS = [10, 20, 40, 80, 160, 320, 640, 1280]
TEST = [*LOADS, 320, 80, 20]
TRUTH = {"cc": 0.5, "cs": 0.08, "preconsolidation_kPa": 120}


def clay(stress, preconsolidation=120):
    """Void ratios along any path of an ideal clay, which has 1.3 at 10 kPa."""
    peak = np.maximum.accumulate(np.maximum(stress, preconsolidation))
    return 1.3 - 0.08 * np.log10(np.divide(stress, 10)) - 0.42 * np.log10(peak / preconsolidation)


def rounded(x, width):
    past = x - np.log10(120)
    return 1.2 - 0.04 * past - 0.46 * width * np.logaddexp(0, past / width)


def constants(figures):
    return {key: figures[key] for key in TRUTH}


def test_loops_zero_stress_and_repeated_readings(sheet):
    stress = [10, 20, 40, 80, 20, 80, 160, 320, 80, 20, 80, 320, 640, 1280, 320, 80]
    void_ratio = clay(stress)
    void_ratio[10:12] += [0.01, -0.015]  # hysteresis in reloading
    stress, void_ratio = np.insert(stress, 6, 160), np.insert(void_ratio, 6, 1.2)  # unconsolidated
    path = sheet(HEADER, [0, *stress, 0], [1.32, *void_ratio, 1.0])
    figures = fit_oedometer(path, in_situ_stress="0.08 MPa")
    assert constants(figures) == pytest.approx(TRUTH, rel=1e-3)
    assert tomllib.loads(figures["case"]) == {
        "void_ratio": 1.32,
        "sekiguchi_ohta": pytest.approx({"cc": 0.5, "cs": 0.08, "ocr": 1.5}, rel=1e-3),
    }
    assert figures["warnings"] == []


def test_strain_needs_the_initial_void_ratio(sheet):
    path = sheet("圧密圧力 (kN/m2),ひずみ (%)", TEST, 100 * (1.35 - clay(TEST)) / 2.35)
    assert constants(fit_oedometer(path, void_ratio=1.35)) == pytest.approx(TRUTH, rel=1e-3)
    with pytest.raises(InputError, match="Give --void-ratio"):
        fit_oedometer(path)


def test_a_rounded_knee_does_not_flatten_cc(sheet):
    first = rounded(np.log10(LOADS), 0.15)
    path = sheet(HEADER, TEST, [*first, *(first[-1] + 0.08 * np.log10([4, 16, 64]))])
    assert constants(fit_oedometer(path)) == pytest.approx(TRUTH, rel=1e-3)


@pytest.mark.parametrize(
    ("stress", "preconsolidation", "found", "says"),
    [
        (LOADS, 120, 120, "no unloading"),
        (TEST, 30, 30, "Cs is assumed there"),
        (TEST, 8, None, "virgin line from the first step"),
    ],
)
def test_what_a_test_lacks_is_said(sheet, stress, preconsolidation, found, says):
    figures = fit_oedometer(sheet(HEADER, stress, clay(stress, preconsolidation)))
    assert (figures["cc"], figures["cs"]) == pytest.approx((0.5, 0.08), rel=1e-3)
    assert figures["preconsolidation_kPa"] == (found and pytest.approx(found, rel=1e-3))
    assert says in figures["warnings"][0]


def test_a_curved_virgin_line_is_warned_of(sheet):
    void_ratio = [2.5, 2.48, 2.46, 2.42, 1.95, 1.65, 1.42, 1.22, 1.27, 1.32, 1.37]
    assert "not straight" in " ".join(fit_oedometer(sheet(HEADER, TEST, void_ratio))["warnings"])


def test_a_knee_lost_in_scatter_is_warned_of(sheet):
    void_ratio = clay(TEST) + 0.03 * (-1) ** np.arange(len(TEST))
    figures = fit_oedometer(sheet(HEADER, TEST, void_ratio))
    assert "within a factor of two" in " ".join(figures["warnings"])


def test_the_case_never_gets_an_ocr_below_one(sheet):
    figures = fit_oedometer(sheet(HEADER, TEST, clay(TEST)), in_situ_stress="150 kPa")
    assert figures["ocr"] == pytest.approx(0.8, rel=1e-3)
    assert tomllib.loads(figures["case"])["sekiguchi_ohta"]["ocr"] == 1
    assert "below the in-situ stress" in figures["warnings"][0]


@pytest.mark.parametrize(
    ("stress", "void_ratio", "says"),
    [
        (LOADS[:4], clay(LOADS[:4]), "needs 5 rising loads"),
        (TEST, clay(TEST, 900), "only one load lies beyond the knee"),
        (TEST, clay(TEST, 5000), "never yielded, load further"),
        (LOADS, clay(LOADS, 5), "no knee"),
        (TEST, 2.6 - clay(TEST), "compression positive"),
        (TEST[::-1], clay(TEST)[::-1], "order of the test"),
        (sorted(TEST), clay(TEST)[np.argsort(TEST, kind="stable")], "order of the test"),
        (LOADS * 2, np.tile(clay(LOADS), 2), "one specimen"),
        (TEST, np.minimum.accumulate(clay(TEST)), "does not swell"),
        (TEST, 100 * clay(TEST), "out of range"),
    ],
)
def test_refusals(sheet, stress, void_ratio, says):
    with pytest.raises(InputError, match=rf"sheet\.csv: .*{says}"):
        fit_oedometer(sheet(HEADER, stress, void_ratio))


def test_intervals_cover_the_truth():
    random, trials, x = np.random.default_rng(1), 100, np.log10(LOADS)
    hits = np.zeros(2)
    for width in np.linspace(0.001, 0.2, trials):
        curve = fit_curve(x, rounded(x, width) + random.normal(0, 0.003, len(x)))
        hits += curve.cc.low < 0.5 < curve.cc.high, curve.knee.low < np.log10(120) < curve.knee.high
    assert min(hits / trials) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / trials)
