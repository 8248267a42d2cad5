"""What a study file asks for, short of solving it."""

import numpy as np
import pytest
from small_cases import CASES

from fem_heave.case import load_case
from fem_heave.case.load import build_case
from fem_heave.cli.new import EXAMPLES
from fem_heave.errors import InputError
from fem_heave.studies.convergence.domain import far_sides, widened
from fem_heave.studies.prepare import prepare
from fem_heave.studies.schema import load_study
from fem_heave.studies.study import run_study

SIZE = '{ key = "mesh.size", '


def cases_of(path):
    prepared = prepare(path, load_study(path)[0].study)
    case, variations = prepared.case, prepared.plan.variations
    return [build_case(case.tables, case.path, each.overrides) for each in variations], variations


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        ("swept", "", 'Did you mean "sweep"'),
        ("beta", "samples = 8", "study.samples: is not a known key"),
        ("beta", 'set = { "analysis.method" = "thermal" }', "nothing heaves"),
        ("beta", 'set = { "mesh.sise" = 1 }', 'study.set: .* Did you mean "size"'),
        ("sweep", 'vary = [{ key = "mesh.sise", values = [1] }]', 'run 1 .* Did you mean "size"'),
        (
            "sweep",
            'vary = [{ key = "materials.steel.modulus", values = ["1 GPa", 9] }]',
            "run 2 .* has no unit",
        ),
        (
            "sweep",
            f'vary = [{SIZE}values = [1, 2] }}, {{ key = "title", values = ["a"] }}]',
            "2 and 1 values",
        ),
        ("grid", f"vary = [{SIZE}values = [1] }}, {SIZE}values = [2] }}]", "mesh.size 2 times"),
        (
            "grid",
            "".join(f'[[study.vary]]\nkey = "k{n}"\nvalues = [1, 2]\n' for n in range(90)),
            "limit of 5,000",
        ),
        ("reinforcement", 'structure = "dukt"', 'Did you mean "duct"'),
        ("reinforcement", 'structure = "duct"\nfactors = [1, 10, 3]', "must rise"),
        (
            "convergence",
            'refine = ["domain"]\nset.boundaries = { right.head = 1, bottom.head = 1 }',
            "cannot be changed",
        ),
        ("uncertainty", "samples = 8", "nothing is uncertain"),
        ("uncertainty", "samples = 5001", "study.samples: is above the limit"),
        (
            "uncertainty",
            f'samples = 20\nsampling = "sobol"\nvary = [{SIZE}uniform = [1, 2] }}]',
            "samples = 16",
        ),
        (
            "uncertainty",
            f'samples = 8\nvary = [{SIZE}normal = {{ mean = 1, sd = "10 %" }} }}]',
            "differ in unit",
        ),
        (
            "uncertainty",
            f"samples = 8\nvary = [{SIZE}normal = {{ mean = 1, sd = 2 }} }}]",
            "of the 8 runs cannot",
        ),
        (
            "uncertainty",
            'samples = 8\ndeviation = [{ pipes = "rings", sd = 0.1 }]',
            'Did you mean "ring"',
        ),
    ],
    ids=lambda value: value[:40],
)
def test_a_mistake_is_refused_before_anything_is_written(study_file, kind, keys, message):
    path = study_file(kind, keys, "site.toml")
    with pytest.raises(InputError, match=f"study.toml: .*{message}"):
        run_study(path, path.with_name("out"), jobs=1)
    assert not path.with_name("out").exists()


def test_an_unknown_figure_is_refused(study_file):
    with pytest.raises(InputError, match=r'Did you mean "top.heave_max_mm.m'):
        cases_of(study_file("beta", 'figures = ["top.heave_max_mm"]'))


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("study-*.toml")), ids=lambda path: path.stem)
def test_the_examples_are_valid(path):
    if "[study]" in path.read_text("utf-8"):
        study = load_study(path)[0].study.model_copy(update={"figures": None})
        assert len(prepare(path, study).plan.variations) >= 3
    else:
        assert load_case(path).structures


def test_a_bare_dotted_key_changes_only_itself(study_file):
    (case, *_), _ = cases_of(study_file("beta", "set.initial.temperature = 5", "site.toml"))
    assert (case.initial.temperature[0][1], case.initial.effective_stress.vertical) == (5, 200e3)


def test_a_sweep_moves_its_keys_together_and_measures_the_distance(study_file):
    vary = """vary = [
        { key = "structures.duct.box.x", values = [[2, 4], [5, 7]] },
        { key = "pipes.ring.circle.count", values = [4, 8] },
    ]"""
    cases, variations = cases_of(study_file("sweep", vary, "site.toml"))
    assert [len(case.pipes[0].centres) for case in cases] == [4, 8]
    assert [each.inputs["distance from the pipes to duct (m)"] for each in variations] == [1, 4]


def test_convergence_changes_one_thing_at_a_time(study_file):
    cases, _ = cases_of(study_file("convergence", "", "site.toml"))
    assert [0.4 / case.mesh.size for case in cases] == pytest.approx([1, 1.5, 2.25, 1, 1, 1, 1])
    assert [case.analysis.step_scale for case in cases] == [1, 1, 1, 0.5, 0.25, 1, 1]
    assert [(case.domain.x, case.domain.y) for case in cases[4:6]] == [
        ((0, 10), (-8, 0)),
        ((0, 14.75), (-10, 0)),
    ]


@pytest.mark.parametrize(("given", "growths"), [(0.72, [0.72, 0.48, 0.32]), (0.3, [0.3] * 3)])
def test_fast_growth_is_refined_with_the_size(study_file, given, growths):
    keys = f'refine = ["mesh"]\nset.mesh = {{ size = 0.5, growth = {given} }}'
    cases, _ = cases_of(study_file("convergence", keys, "site.toml"))
    assert [case.mesh.growth for case in cases] == pytest.approx(growths)


def test_refined_steps_do_not_depend_on_the_outputs(study_file):
    keys = 'refine = ["time"]\nset.analysis = {{ max_step = "8 h", output_every = "{}" }}'
    for every in ("1 h", "5 d"):
        cases, _ = cases_of(study_file("convergence", keys.format(every), "site.toml"))
        assert [case.analysis.max_step / 3600 for case in cases] == [8, 4, 2]


@pytest.mark.parametrize(
    ("overrides", "sides"),
    [
        ({"boundaries.bottom.temperature": 10}, ["right", "bottom"]),
        ({"boundaries.bottom.temperature": -10}, ["right"]),
        ({"structures.duct.box.x": [4, 10]}, ["bottom"]),
        ({"boundaries.patch": {"part_of": "right", "y": [-5, 0], "support": "free"}}, ["bottom"]),
        ({"boundaries.top.support": "roller"}, ["right", "bottom", "top"]),
    ],
)
def test_only_edges_that_stand_for_endless_ground_move(site, overrides, sides):
    assert far_sides(load_case(site, overrides)) == sides


@pytest.mark.parametrize(
    ("flux", "moves"),
    [
        ("0.06 W/m^2", True),
        ("5 W/m^2", False),
        ("-0.06 W/m^2", False),
        ([["0 d", "0 W/m^2"], ["9 d", "0.06 W/m^2"]], False),
    ],
)
def test_a_base_moves_with_the_earths_heat_and_with_no_other(flux, moves):
    case = load_case(CASES / "pipeline.toml", {"boundaries.bottom.heat_flux": flux})
    assert ("bottom" in far_sides(case)) == moves


@pytest.mark.parametrize(
    ("own", "moves"), [({"temperature": -20}, False), ({"head": 2}, False), ({}, True)]
)
def test_a_stretch_can_hold_its_edge_in_place(own, moves):
    stretch = {"part_of": "bottom", "x": [0, 3], **own}
    case = load_case(CASES / "pipeline.toml", {"boundaries.patch": stretch})
    assert ("bottom" in far_sides(case)) == moves


@pytest.mark.parametrize(
    ("changes", "x", "y"),
    [({}, 39.775, -48.75), ({"structures": [], 'boundaries."pipe.inside"': None}, 40, -50)],
)
def test_a_site_with_no_pipes_is_truly_doubled(changes, x, y):
    wider = widened(load_case(CASES / "pipeline.toml", changes), 2)
    assert (wider["domain.x"], wider["domain.y"]) == ([0, x], [y, 0])


def test_the_ground_goes_on_warming_down_to_a_deeper_base():
    short = {"initial.temperature": [[0, 1], [-25, 2]]}
    deeper = widened(load_case(CASES / "pipeline.toml", short), 2)
    case = load_case(CASES / "pipeline.toml", short | deeper)
    base, temperature = min(case.initial.temperature)
    assert base == case.domain.y[0] < -30 and temperature == pytest.approx(1 - base / 25)


@pytest.mark.parametrize("lowest", [-3, -25, -30, -90])
def test_a_deeper_base_leaves_the_site_at_its_own_temperatures(lowest):
    profile = {"initial.temperature": [[0, 6], [lowest, 12]]}
    given = load_case(CASES / "pipeline.toml", profile)
    deeper = load_case(CASES / "pipeline.toml", profile | widened(given, 2))
    levels = np.linspace(*given.domain.y)
    before, after = (
        np.interp(levels, *np.transpose(sorted(case.initial.temperature)))
        for case in (given, deeper)
    )
    assert after == pytest.approx(before)


def test_samples_have_the_spread_asked_for(study_file):
    keys = """samples = 200\ndeviation = [{ pipes = "ring", sd = "40 mm" }]\nvary = [
        { key = "materials.steel.modulus", lognormal = { mean = "10 MPa", sd = "4 MPa" } },
        { key = "pipes.ring.temperature", normal = { mean = -20, sd = 2 } },
    ]\n"""
    cases, _ = cases_of(study_file("uncertainty", keys, "site.toml"))
    moduli = np.array([case.materials["steel"].modulus for case in cases])
    brine = np.array([case.pipes[0].temperature.values[0] for case in cases])
    assert [moduli.mean(), moduli.std(), brine.mean(), brine.std()] == pytest.approx(
        [10e6, 4e6, -20, 2], rel=0.05
    )
    # The pipe beyond the mirror is dropped, and the two on it stay on it.
    spread = np.std([case.pipes[0].centres for case in cases], axis=0)
    assert spread == pytest.approx(np.array([[0.04, 0.04], [0, 0.04], [0, 0.04]]), rel=0.05)
    few = keys.replace("200", "8")
    same, again, other = (
        cases_of(study_file("uncertainty", few + seed, "site.toml"))[1]
        for seed in ("", "seed = 0", "seed = 1")
    )
    assert same == again != other


def test_more_sobol_samples_begin_with_the_same_ones(study_file):
    keys = f'sampling = "sobol"\nvary = [{SIZE}uniform = [1, 2] }}]\nsamples = '
    few, more = (
        cases_of(study_file("uncertainty", keys + count, "site.toml"))[1] for count in ("8", "16")
    )
    assert more[:8] == few
