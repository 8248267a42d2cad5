"""A frozen body of finite length."""

import finite_length
import numpy as np
import pytest
from small_cases import CONCRETE, QUICK, SILT, case_file, codes, column, solve

import fem_heave
from fem_heave.errors import InputError
from fem_heave.fem.lengthwise.spectrum import Spectrum

DEPTH = 4.0
BURIED = QUICK | {
    "analysis.duration": "10 d",
    "analysis.output_every": "5 d",
    "domain": {"x": [0, 40], "y": [-40, 0]},
    "boundaries": {"left": {"symmetry": True}},
    "pipes": [{"name": "pipe", "at": [[0, -DEPTH]], "diameter": 0.1, "temperature": -25}],
    "probes": [{"name": "above", "at": [0, 0]}],
}
SITE = BURIED | {
    "mesh.size": 0.2,
    "domain": {"x": [0, 20], "y": [-12, 0]},
    "initial": {"temperature": 12},
    f"{SILT}.unit_weight": "19 kN/m^3",
    f"{SILT}.k0": 0.6,
    f"{SILT}.unfrozen.cohesion": "2 kPa",
    f"{SILT}.unfrozen.friction_angle": 25,
    f"{SILT}.heave.beta": 0.8,
    "materials.concrete": CONCRETE,
    "materials.fill": CONCRETE | {"modulus": "30 MPa", "unit_weight": "18 kN/m^3"},
    "layers": [{"material": "fill", "bottom": -1}, {"material": "silt"}],
    "structures": [
        {
            "name": "tunnel",
            "material": "concrete",
            "ring": {"center": [2.2, -4], "radius": 0.8, "thickness": 0.2},
            "contact": {"friction_angle": 20},
        }
    ],
}


def test_a_few_waves_give_a_known_transform():
    # exp(−k·d) spreads a load as d/π(d² + z²).
    half, depth, z = 3.0, 2.0, np.array([0.0, 2.5, 7.0])
    spectrum = Spectrum.spanning(half, 1e-3, 10)
    correction = spectrum.in_section(z)[:, 0] @ (np.exp(-spectrum.wavenumbers * depth) - 1)
    exact = (np.arctan((half - z) / depth) + np.arctan((half + z) / depth)) / np.pi
    assert spectrum.is_loaded(z) + correction == pytest.approx(exact, abs=0.005)


def test_even_expansion_lifts_the_surface_as_a_line_of_point_sources_does():
    half, z = 3.0, 5.0
    soil = column().tables["materials"]["silt"]["unfrozen"]
    overrides = {
        # The supports of a smaller domain lower the endless uplift, which the ratio would show.
        "domain": {"x": [0, 160], "y": [-160, 0]},
        "analysis.length": 2 * half,
        "analysis.intake_heat": False,
        f"{SILT}.permeability": "1e-3 m/s",
        f"{SILT}.frozen.modulus": soil["modulus"],
        f"{SILT}.heave": {"law": "constant", "xi": 0.1, "beta": 1 / 3},
        "probes": [{"name": "above", "at": [0, 0]}, {"name": "along", "at": [0, 0], "z": -z}],
    }
    final = solve(column(BURIED | overrides)).summary.final

    def share(offset):
        return sum(end / np.hypot(end, DEPTH) for end in (half + offset, half - offset)) / 2

    assert final["above.uy_3d_mm"] / final["above.uy_mm"] == pytest.approx(share(0), abs=0.02)
    assert final["along.uy_3d_mm"] / final["above.uy_mm"] == pytest.approx(share(z), abs=0.02)
    assert final["top.heave_max_3d_mm"] == pytest.approx(final["above.uy_3d_mm"], rel=0.01)
    assert final["along.uz_3d_mm"] < 0


def test_a_very_long_body_gives_the_plane_run_back_and_the_plane_run_is_untouched():
    dug = {"name": "bore", "circle": {"center": [0, -2.5], "radius": 0.3}, "excavate": "6 d"}
    site = SITE | {"regions": [dug], f"{SILT}.unfrozen.cohesion": "25 kPa"}
    plain = solve(column(site)).summary.final
    final = solve(column(site | {"analysis.length": 1000})).summary.final
    np.testing.assert_equal({name: final[name] for name in plain}, plain)
    assert plain["yielded_area_m2"] > 0
    for name in ("top.heave_mean", "above.uy", "bore.face.heave_max", "tunnel.deflection_max"):
        assert final[f"{name}_3d_mm"] == pytest.approx(plain[f"{name}_mm"], rel=0.01), name


@pytest.mark.slow
@pytest.mark.parametrize(("beta", "allowed"), [(1, 0.15), (0.5, 0.2)])
def test_a_stiff_pipe_against_the_same_about_its_axis(beta, allowed):
    for endless, corrected, true in finite_length.errors("pipe", "elastic", beta, 0.07).values():
        assert abs(corrected - true) < allowed * endless


@pytest.mark.slow
def test_a_jointed_tunnel_moves_and_bends_more():
    short = SITE | {"analysis.length": 3}
    solid = solve(column(short)).summary.final
    jointed = solve(column(short | {"structures.tunnel.lengthwise_stiffness": 0.1})).summary.final
    movement, curvature = "tunnel.displacement_max_3d_mm", "tunnel.curvature_max_3d_per_km"
    assert solid[movement] < jointed[movement] < solid["tunnel.displacement_max_mm"]
    assert jointed[curvature] > 2 * solid[curvature]


@pytest.mark.slow
def test_a_wall_on_a_support_bends_with_its_own_rigidity():
    wall = {"name": "wall", "material": "concrete", "rectangle": {"x": [2, 2.4], "y": [-12, 0]}}
    more = {"structures": [wall], "analysis.length": 3, "boundaries.bottom": {"support": "fixed"}}
    final = solve(column(SITE | more | {"analysis.duration": "4 d"})).summary.final
    rigidity = (
        1e3
        * final["wall.lengthwise_moment_max_3d_kNm"]
        / (final["wall.curvature_max_3d_per_km"] / 1e3)
    )
    assert 30e9 * 12 * 0.4**3 / 12 <= rigidity <= 30e9 * 0.4 * 12**3 / 12


@pytest.mark.slow
def test_limits_readings_and_the_report_use_the_length(tmp_path):
    (tmp_path / "levels.csv").write_text("time (d),L1 (mm)\n0,0\n5,1\n10,2\n")
    short = SITE | {"analysis.length": 3}
    final = solve(column(short)).summary.final
    finite, endless = final["top.heave_max_3d_mm"], final["top.heave_max_mm"]
    assert finite < 0.7 * endless
    short["boundaries.top"] = {"allowable": {"heave": f"{(finite + endless) / 2} mm"}}
    short["monitoring"] = [{"file": "levels.csv", "columns": {"L1": "above.uy"}}]
    (tmp_path / "case.toml").write_text(case_file(tmp_path, SITE).read_text())
    results = fem_heave.run(
        fem_heave.load_case(tmp_path / "case.toml", short), tmp_path / "out", warn=pytest.fail
    )

    limit = results.summary["verdict"]["edges"]["top"]["limits"]["heave"]
    assert (limit["peak"], limit["endless_peak"]) == pytest.approx((finite, endless))
    assert limit["limit_day"] is None
    page = (results.folder / "report.html").read_text(encoding="utf-8")
    for phrase in (
        "lies between the value for the finite length and that for plane strain",
        "Plan of the surface",
        "Curvature of",
    ):
        assert phrase in page

    from fem_heave.monitoring.prediction import predict
    from fem_heave.monitoring.readings import read_instruments

    [instrument], _ = read_instruments(fem_heave.load_case(tmp_path / "case.toml", short))
    assert predict(instrument, results).values[-1, 0] == pytest.approx(final["above.uy_3d_mm"])

    import vtk

    reader, sizes = vtk.vtkXMLUnstructuredGridReader(), vtk.vtkCellSizeFilter()
    reader.SetFileName(str(results.folder / "fields-3d.vtu"))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    solid = sizes.GetOutput()
    assert solid.GetCellData().GetArray("Volume").GetRange()[0] > 0
    assert 1e3 * solid.GetPointData().GetArray("displacement").GetRange(1)[1] >= 0.95 * finite


@pytest.mark.slow
def test_a_run_with_a_length_struts_and_contact_resumes_to_the_same_result(tmp_path, monkeypatch):
    from fem_heave.analysis import stored_run
    from fem_heave.analysis.simulation import Simulation

    strut = {"name": "prop", "at": [2.2, -3.4], "to": [2.2, -4.6], "spacing": 1, "install": "2 d"}
    dug = {"name": "bore", "circle": {"center": [0, -2.5], "radius": 0.3}, "excavate": "3 d"}
    more = {"struts": [strut | {"stiffness": "50 MN/m", "preload": "10 kN"}], "regions": [dug]}
    more |= {"analysis.length": 5, f"{SILT}.unfrozen.cohesion": "40 kPa"}
    case = case_file(tmp_path, SITE | more)
    whole = fem_heave.run(case, tmp_path / "whole", report=False)
    advance = Simulation.advance

    def interrupted(simulation, state):
        if simulation.case.mechanical and state.time > 4 * 86400:
            raise KeyboardInterrupt
        return advance(simulation, state)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(stored_run, "_CHECKPOINT_SHARE", 1e9)
        patch.setattr(Simulation, "advance", interrupted)
        fem_heave.run(case, tmp_path / "cut", report=False)
    resumed = fem_heave.run(case, tmp_path / "cut", report=False, resume=True)
    for name, values in whole.history.items():
        np.testing.assert_allclose(resumed.history[name], values, 1e-6, 1e-9, err_msg=name)


def test_what_has_not_been_checked_draws_a_warning():
    overrides = {"analysis.length": 0.3, f"{SILT}.heave.beta": 0.4}
    assert {"short_body", "length_unverified"} <= codes(solve(column(BURIED | overrides)).summary)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"analysis.length": 5, "analysis.geometry": "axisymmetric"}, "length has no meaning"),
        ({"probes.above.z": 3}, r"probes\.above\.z: has no effect.*analysis\.length"),
    ],
)
def test_a_length_is_needed_or_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        column(BURIED | overrides)
