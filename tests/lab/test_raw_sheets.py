"""Sheets as the laboratory's logger writes them: whole curves, and total stresses."""

import numpy as np
import pytest

from fem_heave import InputError, fit_heave, fit_oedometer, fit_triaxial_strength

CELLS = (100, 200, 400)


def sheet(folder, header, rows, title=""):
    path = folder / "sheet.csv"
    path.write_text(
        "\n".join([title + header, *(",".join(map(str, row)) for row in rows)]), "utf-8"
    )
    return path


def assert_sand(path, test="CD"):
    """φ′ = 30° and no cohesion, so the deviator at failure is twice the effective cell pressure."""
    figures = fit_triaxial_strength(path, test=test)
    assert figures["tests"] == 3 and figures["friction_angle_deg"] == pytest.approx(30, abs=0.05)
    assert figures["cohesion_kPa"] == pytest.approx(0, abs=0.5)


def curves():
    """Each peaks at 5 %, softens, and rises again beyond 15 %."""
    for name, cell in zip("ABC", CELLS, strict=True):
        for strain in range(21):
            share = np.interp(strain, [0, 5, 15, 20], [0, 1, 0.8, 1.1])
            yield name, cell + 0.3 * (strain % 5 > 0), strain, 2 * cell * share


@pytest.mark.parametrize("columns", [(0, 1, 2, 3), (1, 2, 3)])
@pytest.mark.parametrize("by_strain", [False, True])
def test_whole_curves_give_one_circle_each(tmp_path, columns, by_strain):
    header = ("Specimen", "Cell pressure (kPa)", "Axial strain (%)", "q (kPa)")
    rows = sorted(curves(), key=lambda row: row[2] * by_strain)
    picked = ([row[each] for each in columns] for row in rows)
    assert_sand(sheet(tmp_path, ",".join(header[each] for each in columns), picked))


def test_a_specimen_may_be_described_on_its_first_line_only(tmp_path):
    rows = [row if row[2] == 0 else ("", "", *row[2:]) for row in curves()]
    assert_sand(sheet(tmp_path, "Specimen,Cell pressure (kPa),Strain (%),q (kPa)", rows))


def test_one_sample_at_several_pressures_is_no_curve(tmp_path):
    rows = [("U1", cell, 3 + cell / 100, 2 * cell) for cell in CELLS]
    assert_sand(sheet(tmp_path, "Sample,Cell pressure (kPa),Axial strain (%),q (kPa)", rows))


@pytest.mark.parametrize(
    ("header", "row", "title", "test"),
    [
        ("Cell pressure,Back pressure,q", lambda s: (s + 300, 300, 2 * s), "", "CD"),
        ("Cell pressure,q", lambda s: (s + 300, 2 * s), "Back pressure: 0.3 MPa\n", "CD"),
        ("Effective cell pressure,Back pressure,q", lambda s: (s, 300, 2 * s), "", "CD"),
        ("圧密応力,背圧,主応力差", lambda s: (s, 300, 2 * s), "", "CD"),
        ("Cell pressure,Back pressure,u,q", lambda s: (s + 300, 300, 300 + s / 2, s), "", "CU"),
        ("Cell pressure,Back pressure,Δu,q", lambda s: (s + 300, 300, s / 2, s), "", "CU"),
        ("Cell pressure,u,Δu,q", lambda s: (s + 300, 300 + s / 2, s / 2, s), "", "CU"),
        ("Cell pressure,Effective cell pressure,u,q", lambda s: (s, s / 2, s / 2, s), "", "CU"),
        ("圧密応力,背圧,間隙水圧,主応力差", lambda s: (s, 300, 300 + s / 2, s), "", "CU"),
    ],
)
def test_a_back_pressure_is_subtracted_once(tmp_path, header, row, title, test):
    header = ",".join(f"{name} (kPa)" for name in header.split(","))
    assert_sand(sheet(tmp_path, header, map(row, CELLS), title), test)


def test_repeated_tests_are_no_curves(tmp_path):
    rows = [(cell, strain, q) for cell in CELLS for strain, q in ((4, 60), (6, 90), (9, 120))]
    path = sheet(tmp_path, "Cell pressure (kPa),Strain (%),q (kPa)", rows)
    assert fit_triaxial_strength(path, test="UU")["cohesion_kPa"] == pytest.approx(45)


def test_each_stage_of_a_multi_stage_test_has_its_own_15_per_cent(tmp_path):
    rows = [
        (cell, 7 * stage + strain, 2 * cell * min(strain / 5, 1))
        for stage, cell in enumerate(CELLS)
        for strain in range(7)
    ]
    assert_sand(sheet(tmp_path, "Cell pressure (kPa),Strain (%),q (kPa)", rows))


@pytest.mark.parametrize(
    ("title", "header", "says"),
    [
        ("Back pressure: 200, 300 and 400 kPa\n", "Cell pressure", "may be a total stress"),
        ("Back pressure (MPa): 0.2 / 0.3\n", "Cell pressure", "may be a total stress"),
        ("", "Effective cell pressure", "before shearing, or at failure"),
    ],
)
def test_a_cell_pressure_that_is_in_doubt_is_refused(tmp_path, title, header, says):
    path = sheet(tmp_path, f"{header} (kPa),u (kPa),q (kPa)", [(s, s / 2, s) for s in CELLS], title)
    with pytest.raises(InputError, match=says):
        fit_triaxial_strength(path, test="CU")


def test_a_pore_pressure_that_may_be_the_excess_is_refused(tmp_path):
    header = "Cell pressure (kPa),Back pressure (kPa),u (kPa),q (kPa)"
    with pytest.raises(InputError, match="may be the excess"):
        fit_triaxial_strength(sheet(tmp_path, header, [(s + 300, 300, s / 2, s) for s in CELLS]))


@pytest.mark.parametrize(("fit", "column"), [(fit_heave, "heave ratio"), (fit_oedometer, "strain")])
def test_no_other_fit_ignores_a_back_pressure(tmp_path, fit, column):
    rows = [(300 + stress, 300, 1000 / stress) for stress in CELLS]
    with pytest.raises(InputError, match="may be a total stress"):
        fit(sheet(tmp_path, f"stress (kPa),Back pressure (kPa),{column} (%)", rows))


def test_the_readings_during_a_heave_test_are_not_taken_for_tests(tmp_path):
    rows = [(stress, hour, 100 * hour / stress) for stress in CELLS for hour in range(1, 9)]
    with pytest.raises(InputError, match=r"line 2: .*one line for each test"):
        fit_heave(sheet(tmp_path, "stress (kPa),time (h),heave ratio (%)", rows))
