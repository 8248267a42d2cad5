"""`check`: look at a case before it is solved."""

from pathlib import Path
from typing import Annotated

import typer

from fem_heave.cli.common import CaseArgument, JsonOption, SetOption, load_with_overrides, print_json, warn


def check(
    case: CaseArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The .png, .svg or .pdf to draw. Default: CASE-model.png.")
    ] = None,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check and mesh a case, draw the model, and warn of what looks wrong."""
    loaded = load_with_overrides(case, overrides)
    from fem_heave import drawing
    from fem_heave.analysis import in_memory
    from fem_heave.report.model import model_figure, model_of_mesh

    picture = output or Path(f"{case.stem}-model.png")
    drawing.check_picture(picture, "--output")
    checked = in_memory.check(loaded)
    figures, extent = checked.figures, checked.figures["frozen_extent"]
    with drawing.style():
        figure = model_figure(model_of_mesh(loaded, checked.mesh, checked.swept, extent))
        drawing.save_picture(figure, picture, "--output")
    if as_json:
        print_json({**figures, "picture": str(picture)})
    else:
        typer.echo(f"{case} is valid. Its mesh has {figures['nodes']:,} nodes and {figures['elements']:,} elements.")
        if extent:
            spans = (f"{axis} = {extent[axis][0]:.4g} to {extent[axis][1]:.4g} m" for axis in "xy")
            typer.echo(f"The ground is expected to freeze or thaw within {' and '.join(spans)}.")
        typer.echo(f"The model is drawn in {picture}.")
    for warning in figures["warnings"]:
        warn(warning["message"])
