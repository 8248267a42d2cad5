import pytest
from small_cases import QUICK, RING, case_file, column, command, solve

import fem_heave
from fem_heave.batch.result import FailedRun
from fem_heave.cli.headlines import headlines
from fem_heave.report.verdict.limits import _peak
from fem_heave.report.words import Words
from fem_heave.results.assess.bands import band_warnings
from fem_heave.results.summary import Band
from fem_heave.results.warnings.harm import by_harm
from fem_heave.results.warnings.notices import notice
from fem_heave.studies.convergence.accuracy import with_bands
from fem_heave.studies.convergence.aspects import MESH
from fem_heave.studies.convergence.richardson import error_from_two

HEAVE = "top.heave_max_mm"


@pytest.mark.parametrize("ratio", [0.5, 1.5, 2])
def test_the_error_from_two_runs_covers_one_of_the_first_order(ratio):
    assert error_from_two(10 + 2, 10 + 2 / ratio, ratio) == pytest.approx(1.5 * 2)


@pytest.mark.slow
def test_the_band_covers_a_much_finer_run_and_a_limit_within_it_is_told(tmp_path):
    finer = solve(column({"mesh.size": 0.025, "analysis.step_scale": 0.4})).summary.final[HEAVE]
    case_file(tmp_path, {"boundaries.top.allowable": {"heave": f"{finer} mm"}})
    done = command("run", "case.toml", "--accuracy", cwd=tmp_path)
    summary = fem_heave.open_results(tmp_path / "case-results").summary
    error = summary["accuracy"][f"{HEAVE}.max"]["error"]
    assert abs(summary["final"][HEAVE] - finer) < error < 0.15 * finer
    assert f"± {error:.2g} mm" in done.stdout
    for text in (done.stdout, (tmp_path / "case-results/report.html").read_text(encoding="utf-8")):
        assert "The limit on heave lies within the estimated numerical error" in text


def test_a_run_that_fails_leaves_the_error_unknown():
    summary = with_bands(solve(column(QUICK)).summary, {MESH: 1.5}, [FailedRun("It fell down.")])
    assert summary.accuracy[f"{HEAVE}.max"].error is None
    assert any("It fell down." in each.message for each in summary.warnings)


def test_a_wall_that_only_the_other_runs_close_is_told_of():
    summary = solve(
        column(RING | {"analysis.method": "thermal", "analysis.duration": "1 d"})
    ).summary
    band = Band(error=None, others={"mesh": 0.9, "time": None})
    lines = headlines(summary.model_copy(update={"accuracy": {"ring.closed_day": band}}))
    assert "stays open (error not known: other elements, steps or domain give day 0.9)" in lines[1]


def test_a_limit_in_doubt_has_its_band_and_the_remedy_for_its_largest_part():
    summary = solve(column(QUICK | {"boundaries.top.allowable": {"heave": "1 m"}})).summary
    band = Band(error=1200, others={}, mostly_from="time")
    summary = summary.model_copy(update={"accuracy": {f"{HEAVE}.max": band}})
    (warning,) = band_warnings(summary)
    assert "Halve analysis.step_scale" in warning.message
    assert _peak(summary, summary.verdict.edges["top"].governing, Words()).endswith("1,200\xa0mm")


def test_warnings_come_in_order_of_harm():
    given = [notice("idle", key="a", method="thermal"), notice("nothing_froze")]
    given.append(notice("limit", place="top", limit="heave", day=1))
    assert [each.code for each in by_harm(given)] == ["limit", "nothing_froze", "idle"]
