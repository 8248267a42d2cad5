"""`check`: look at a case before it is solved."""

from pathlib import Path
from typing import Annotated

import typer

from fem_heave.cli.common import load_with_overrides, print_json, warn
from fem_heave.cli.options import CaseArgument, JsonOption, SetOption


def check(
    case: CaseArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="The .png, .svg or .pdf to draw. Default: CASE-model.png."
        ),
    ] = None,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check and mesh a case, draw the model, and warn of what looks wrong."""
    loaded = load_with_overrides(case, overrides)
    from fem_heave import drawing
    from fem_heave.analysis import in_memory
    from fem_heave.cli.site import pipes_and_surface, site_in_words, site_rows
    from fem_heave.report.inputs.derived import derived_json
    from fem_heave.report.pictures.model import model_figure, model_of_mesh
    from fem_heave.results.summary import plain

    picture = output or Path(f"{case.stem}-model.png")
    drawing.check_picture(picture, "--output")
    checked = in_memory.check(loaded)
    extent, grid = checked.frozen_extent, checked.mesh.grid
    nodes, elements = len(grid.points), len(grid.triangles)
    with drawing.style():
        figure = model_figure(model_of_mesh(loaded, checked.mesh, checked.swept, extent))
        drawing.save_picture(figure, picture, "--output")
    if as_json:
        figures = {
            "title": loaded.title,
            "nodes": nodes,
            "elements": elements,
            "size_m": checked.mesh.size,
            "frozen_extent": extent,
            "site": site_rows(loaded),
            **pipes_and_surface(loaded, checked.mesh),
            "derived": derived_json(loaded),
            "warnings": checked.warnings,
            "picture": str(picture),
        }
        print_json(plain(figures))
    else:
        typer.echo(f"{case} is valid. Its mesh has {nodes:,} nodes and {elements:,} elements.")
        if checked.mesh.size and not loaded.mesh.size:
            typer.echo(f"Its element size, chosen automatically, is {checked.mesh.size:g} m.")
        if extent:
            spans = (
                f"{axis} = {low:.4g} to {high:.4g} m"
                for axis, (low, high) in (("x", extent.x), ("y", extent.y))
            )
            typer.echo(f"The ground is expected to freeze or thaw within {' and '.join(spans)}.")
        for line in site_in_words(loaded):
            typer.echo(line)
        typer.echo(f"The model is drawn in {picture}.")
    warn(*(each.message for each in checked.warnings))
