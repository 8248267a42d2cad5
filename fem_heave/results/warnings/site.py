"""Warnings about parts of a site that lie where they were probably not meant to."""

from collections.abc import Iterator

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.checks.consistency import modelled_pipes
from fem_heave.case.site.pipes import Pipes
from fem_heave.mesh.checks.meshed import PROBE_SLACK
from fem_heave.mesh.drawn_works import drawn_pipes
from fem_heave.mesh.model import NONE, Mesh
from fem_heave.mesh.stage import Stage, stages
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import notice
from fem_heave.results.warnings.walls import wall_warnings
from fem_heave.units import DAY

# m. Less is the rounding of a level.
_LEAST_WATER_DEPTH = 0.01
# A face that is steeper than 60° is a wall, and not the ground's surface.
_LEAST_UPWARD = 0.5
# Of the domain's width. A line that is wider was most likely drawn in millimetres.
_MOST_WIDTHS = 50
# m. No wall is thicker.
_STRUT_REACH = 3.0
_POINTS_ON_STRUT = 200


def site_warnings(case: Case, mesh: Mesh) -> Iterator[Notice]:
    every_stage = stages(case, mesh)
    yield from _open_water(every_stage[0])
    yield from wall_warnings(every_stage[0])
    yield from _lines_astray(case)
    yield from _struts_into_soil(every_stage)
    for group in range(len(case.pipes)):
        yield from _pipes_in_hollows(every_stage, group)


def _lines_astray(case: Case) -> Iterator[Notice]:
    if not case.domain:
        return
    lines = {f"layers.{number}.bottom": each.bottom for number, each in enumerate(case.layers, 1)}
    left, right = case.domain.x
    for key, line in {"domain.surface": case.domain.surface, **lines}.items():
        if line and not line.is_level:
            start, end = line.points[0][0], line.points[-1][0]
            if end <= left or start >= right or end - start > _MOST_WIDTHS * (right - left):
                yield notice("line_astray", key=key, start=start, end=end, left=left, right=right)


def _struts_into_soil(every_stage: list[Stage]) -> Iterator[Notice]:
    """Each in the last stage that has it, by when its pit is dug."""
    last_stages = {number: stage for stage in every_stage for number in stage.struts}
    for number, stage in last_stages.items():
        strut = stage.struts[number]
        line = strut.at + np.outer(np.linspace(0, _STRUT_REACH, _POINTS_ON_STRUT)[1:], strut.axis)
        elements, _ = stage.grid.locate(line, stage.present)
        beyond = elements[(elements == NONE) | (stage.structure[elements] == NONE)]
        if not strut.anchor and len(beyond) and beyond[0] != NONE:
            yield notice("strut_into_soil", strut=strut.name)


def _open_water(stage: Stage) -> Iterator[Notice]:
    case = stage.case
    if not case.mechanical or case.initial.effective_stress:
        return
    top = stage.mesh.bounds[1, 1]
    lowest_surface = top
    for edge in stage.edges:
        if edge.is_free:
            faces = edge.faces
            undug = (faces.neighbours == NONE) & stage.soil[faces.elements]
            on_surface = undug & (faces.normals[:, 1] > _LEAST_UPWARD)
            lowest_surface = faces.middles[on_surface, 1].min(initial=lowest_surface)
    level = top if case.water_table is None else case.water_table
    if level - lowest_surface > _LEAST_WATER_DEPTH:
        yield notice("water_above_ground", level=level, depth=level - lowest_surface)


def _pipes_in_hollows(every_stage: list[Stage], group: int) -> Iterator[Notice]:
    case = every_stage[0].case
    pipes = case.pipes[group]
    mesh = every_stage[0].mesh
    points = drawn_pipes(case, mesh, group) if case.mesh.file else _points_of(case, group)
    for stage in every_stage:
        if not _runs_after(pipes, stage.time):
            return
        elements, _ = stage.grid.locate(points, stage.present, PROBE_SLACK)
        if (elements == NONE).any():
            in_hollow = points[elements == NONE]
            x, y = in_hollow[len(in_hollow) // 2]
            yield notice("pipe_in_hollow", pipes=pipes.name, day=stage.time / DAY, x=x, y=y)
            return


def _points_of(case: Case, group: int) -> Array:
    """The centres of single pipes, or points along a smeared wall."""
    pipes = case.pipes[group]
    if wall := pipes.wall:
        span = np.subtract(wall.end, wall.start)
        count = int(np.ceil(np.linalg.norm(span) / wall.spacing))
        return np.asarray(wall.start + (np.arange(count)[:, None] + 0.5) / count * span)
    return np.asarray(pipes.centres[modelled_pipes(case, group)])


def _runs_after(pipes: Pipes, time: float) -> bool:
    schedule = pipes.temperature or pipes.heat_rate
    assert schedule
    return not (np.isnan(schedule.values[-1]) and schedule.times[-1] <= time)
