"""`fem-heave estimate`: hand methods."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import fem_heave
from fem_heave.cli.figures import command_from, print_figures
from fem_heave.cli.options import JsonOption

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Hand methods, to check the model by."
)

PlotOption = Annotated[Path | None, Option(help="Draw the result in this .png, .svg or .pdf file.")]
FrictionOption = Annotated[str, Option(help="Effective friction angle φ′, in degrees.")]
PoreShareOption = Annotated[str | None, Option(help="ξf, the heave ratio of the pore water alone.")]


def _run(name: str, *, as_json: JsonOption = False, **own_options: Any) -> None:
    """Each option goes to the argument of `estimate_NAME` that has the same name."""
    print_figures(getattr(fem_heave, f"estimate_{name}")(**own_options), as_json)


_estimate_command = command_from(app, _run)


@_estimate_command
def heave(
    xi0: Annotated[str | None, Option(help="ξ0 of Takashi's law or of its one-rate form.")] = None,
    sigma0: Annotated[str | None, Option(help='σ0 of Takashi\'s law, like "2.8 kPa".')] = None,
    u0: Annotated[str | None, Option(help='U0 of Takashi\'s law, like "0.18 m/h".')] = None,
    c0: Annotated[str | None, Option(help='C0 of the one-rate form, like "40 kPa".')] = None,
    a: Annotated[str | None, Option(help="Triaxial law: ξ1 = a + (b σ3 + c)/σ.")] = None,
    b: Annotated[str | None, Option(help="A ratio.")] = None,
    c: Annotated[str | None, Option(help="A stress.")] = None,
    d: Annotated[str | None, Option(help="Triaxial law: ξ3 = d + (e σ + f)/σ3.")] = None,
    e: Annotated[str | None, Option(help="A ratio.")] = None,
    f: Annotated[str | None, Option(help="A stress.")] = None,
    xi_f: PoreShareOption = None,
    beta: Annotated[
        str | None, Option(help="β, for a law other than the triaxial one; 1 if not given.")
    ] = None,
    stress: Annotated[str | None, Option(help="Effective stress along the heat flow.")] = None,
    cross_stress: Annotated[
        str | None, Option(help="Mean effective stress across it, for the triaxial law.")
    ] = None,
    rate: Annotated[str | None, Option(help='Freezing rate, like "1 mm/h".')] = None,
    permeability: Annotated[
        str | None, Option(help="Of the soil between the front and free water.")
    ] = None,
    length: Annotated[str | None, Option(help="Distance from the front to free water.")] = None,
    depth: Annotated[
        str | None, Option(help="Depths for β by the triaxial law, like 10,20,40.")
    ] = None,
    effective_unit_weight: Annotated[
        str | None, Option(help='With --depth: submerged, like "8 kN/m^3".')
    ] = None,
    k0: Annotated[
        str | None, Option(help="With --depth: earth pressure coefficient at rest.")
    ] = None,
    plot: PlotOption = None,
) -> None:
    """Heave ratios with free or limited water, or β against depth."""


@_estimate_command
def heaving_force(
    temperature: Annotated[str, Option(help="Of the coldest frozen ground.")],
    freezing_point: Annotated[str, Option(help="Of the pore water.")] = "0",
    max_heaving_force: Annotated[str | None, Option(help="The soil's own maximum.")] = None,
) -> None:
    """The highest stress that the ice can exert."""


@_estimate_command
def pressure(
    modulus: Annotated[str, Option(help='Of the unfrozen ground, like "9.8 MPa".')],
    poisson: Annotated[str, Option(help="Poisson's ratio.")],
    xi0: Annotated[str, Option(help="ξ0 of ξ = ξ0 + C0/σ.")],
    c0: Annotated[str, Option(help='C0; "0 kPa" for a constant heave ratio.')],
    stress: Annotated[str, Option(help="Effective stress in the ground before freezing.")],
    shape: Annotated[
        str, Option(help="cylinder, sphere, or closed for a ring that freezes inward.")
    ] = "cylinder",
    cohesion: Annotated[
        str | None, Option(help="Shear strength of Tresca ground; elastic if not given.")
    ] = None,
    radius: Annotated[
        str | None, Option(help="Of the front; for a closed ring, when it closed.")
    ] = None,
    at: Annotated[str | None, Option(help="Distances from the front for ΔPf, like 0,1,2.")] = None,
    core_radius: Annotated[
        str | None, Option(help="Closed: radius that is still unfrozen.")
    ] = None,
    outer_radius: Annotated[
        str | None, Option(help="Closed: radius of the wall's outer face.")
    ] = None,
    frozen_modulus: Annotated[
        str | None, Option(help="Closed: of the wall; rigid if not given.")
    ] = None,
    undrained: Annotated[
        bool, Option("--undrained", help="Closed: no water enters or leaves the core.")
    ] = False,
    xi_f: PoreShareOption = None,
    relaxation_time: Annotated[
        str | None, Option(help='Makes the ground viscoelastic (Maxwell), like "15 d".')
    ] = None,
    viscosity: Annotated[
        str | None, Option(help='Or its viscosity in shear, like "5e12 Pa s".')
    ] = None,
    creep_strength: Annotated[
        str | None, Option(help="Or a case's creep strength, for n = b = 1 and the default rate.")
    ] = None,
    time: Annotated[
        str | None, Option(help='Viscoelastic: time since freezing began, like "30 d".')
    ] = None,
    plot: PlotOption = None,
) -> None:
    """Pressure round a frozen cylinder or sphere, or in a closed ring.

    With --cohesion it gives the pressure of an expanding cavity, and that of a growing front beside it.
    """


@app.command()
def gauss(
    xi: Annotated[
        str | None,
        Option(help="Heave ratio. Practice takes a third to a half of the laboratory's."),
    ] = None,
    depth: Annotated[
        str | None, Option(help="Top and bottom, like 8,10; of a horizontal cylinder, its axis.")
    ] = None,
    shape: Annotated[
        str | None, Option(help="box (the default), horizontal-cylinder or vertical-cylinder.")
    ] = None,
    x: Annotated[
        str | None, Option(help="A box's sides, like --x=-2,2; a cylinder's axis, 0 if not given.")
    ] = None,
    y: Annotated[
        str | None, Option(help="Ends of a box or horizontal cylinder; endless if not given.")
    ] = None,
    radius: Annotated[
        str | None, Option(help="A cylinder's radius, or inner and outer, like 3,5.")
    ] = None,
    results: Annotated[
        Path | None, Option(help="Take the frozen zone of this run, instead of a shape.")
    ] = None,
    time: Annotated[
        str | None, Option(help='With --results: an output, like "30 d". Default: the most frozen.')
    ] = None,
    spread: Annotated[
        str | None, Option(help="a: width of the bell over the depth of its source.")
    ] = None,
    friction_angle: Annotated[
        str | None, Option(help="φ, for the unconfirmed default a = tan(45° + φ/2).")
    ] = None,
    at: Annotated[str | None, Option(help="Positions x on the line y = 0, like 0,10,20.")] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Surface heave by the Gauss method, in 2D or 3D."""
    from fem_heave.estimates.options import Options

    body: dict[str, Any] = {"depth": depth, "x": x, "y": y, "radius": radius}
    shared: dict[str, Any] = {
        "xi": xi,
        "spread": spread,
        "friction_angle": friction_angle,
        "at": at,
        "plot": plot,
    }
    with Options() as options:
        if results is None:
            options.unused("without --results", time=time)
        else:
            options.unused("with --results", shape=shape, **body)
    if results is None:
        print_figures(fem_heave.estimate_gauss(shape=shape or "box", **body, **shared), as_json)
    else:
        print_figures(fem_heave.estimate_gauss_of_run(results, time=time, **shared), as_json)


@_estimate_command
def strength(
    friction_angle: FrictionOption,
    k0: Annotated[str, Option(help="Earth pressure coefficient at rest.")],
    stress: Annotated[
        str | None, Option(help="Vertical effective stress, to get cu in kPa.")
    ] = None,
) -> None:
    """Undrained strength of K0-consolidated clay on each plane."""


@_estimate_command
def k0(
    friction_angle: FrictionOption,
    ratio: Annotated[str, Option(help="Strength on the VH plane over that on the HH plane.")],
) -> None:
    """K0 from the ratio of two vane strengths."""
