"""Draws the picture at the top of the README, from the two sections of the cross passage.

python docs/make_picture.py cross-passage-results cross-passage-along-results docs/images/cross-passage.png
"""

import io
import sys

import numpy as np
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from PIL import Image

from fem_heave import drawing, open_results
from fem_heave.report.charts import GREY
from fem_heave.report.details.structures import POSITIVE, draw_diagram
from fem_heave.report.pictures.marks import PIPES
from fem_heave.report.run import Run, on_day

_ICE, _SOIL, _CONCRETE = "#8ccbee", "#efe6d2", "#8d949b"


def draw_section(axes, run: Run, day: float, x: tuple[float, float]) -> None:
    """With its mirror image."""
    fields = run.results.fields(int(np.abs(run.days - day).argmin()))
    across, up = fields["points"].T
    for side in (1, -1):
        mesh = Triangulation(side * across, up, fields["triangles"])
        axes.tricontourf(mesh, fields["frozen_fraction"], [-1, 0.5, 2], colors=[_SOIL, _ICE])
        for corners in fields["points"][fields["triangles"][fields["structure"] >= 0]]:
            axes.fill(*(corners * [side, 1]).T, color=_CONCRETE, lw=0.3)
        for pipes in run.case.pipes:
            places = np.array([pipes.wall.start, pipes.wall.end]) if pipes.wall else pipes.centres
            axes.plot(*(places * [side, 1]).T, "-" if pipes.wall else "o", color=PIPES, ms=3)
    axes.set(xlim=x, ylim=(-23, -13), aspect="equal", xlabel="m")
    axes.grid(False)


def draw_street(axes, run: Run) -> None:
    days = run.course["time_d"]
    axes.plot(days, run.course["street.uy_mm"], "--", color=GREY, label="in plane strain")
    axes.plot(days, run.course["street.uy_3d_mm"], color=POSITIVE, label="with its length")
    axes.axhline(0, color=GREY, lw=0.6)
    axes.set(title="The street above it", xlabel="days", ylabel="heave (mm)", xlim=(0, days[-1]))
    axes.legend(frameon=False)


def main(across_folder: str, along_folder: str, picture: str) -> None:
    across, along = (Run(open_results(each)) for each in (across_folder, along_folder))
    last_day, png = along.days[-1], io.BytesIO()
    with drawing.style():
        figure = Figure(figsize=(11.5, 3.7))
        ring, street, tunnel = figure.subplots(1, 3, width_ratios=(1, 1.3, 1.3))
        draw_section(ring, across, 54, (-5, 5))
        ring.set(title="The open bore, day 54", ylabel="y (m)")
        draw_street(street, across)
        draw_section(tunnel, along, last_day, (-1.5, 11.5))
        stations = on_day(along.results.profile("structures", "tunnel"), last_day)
        draw_diagram(tunnel, stations, "pressure_kPa", "kPa")
        tunnel.set(title=f"Change of pressure on a tunnel, day {last_day:g}")
        figure.savefig(png, dpi=140)
    few_colours = Image.open(png).convert("RGB").quantize(128, dither=Image.Dither.NONE)
    few_colours.save(picture, optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
