"""The gaps between neighbouring pipes, which must freeze before each group is a wall."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array
from fem_heave.mesh.pipe_layout import Layout, lay_out
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.walls.gaps import Gap, GapMaker, Side
from fem_heave.results.measure.walls.neighbours import Link
from fem_heave.results.measure.walls.network import Network


@dataclass(frozen=True)
class Plan:
    """Of one group, as it is laid out on day 0."""

    gaps: list[Gap]
    ends: list[Array]  # the pipes that join no other


def plan_walls(stage: Stage) -> dict[int, Plan]:
    """For each group that is part of a wall, by its place in the case."""
    layout = lay_out(stage)
    if not layout.pipes:
        return {}
    network, make, plans = Network(stage, layout), GapMaker(stage, layout), {}
    for group in np.unique(layout.groups).tolist():
        links = network.links_of(group)
        gaps = [
            *_between_pipes(stage, network, make, group, links),
            *_to_mirrors(stage, layout, network, make, links),
        ]
        ends = [_end_of(stage, group, layout.centres[n]) for n in network.loose_ends(group, links)]
        if gaps or stage.case.pipes[group].wall:
            plans[group] = Plan(gaps, ends)
    return plans


def _end_of(stage: Stage, group: int, place: Array) -> Array:
    """A smeared wall's last point is a little short of its true end."""
    if not (wall := stage.case.pipes[group].wall):
        return place
    ends = np.array([wall.start, wall.end])
    nearest: Array = ends[np.linalg.norm(ends - place, axis=1).argmin()]
    return nearest if np.linalg.norm(nearest - place) < wall.spacing / 2 else place


def _between_pipes(
    stage: Stage, network: Network, make: GapMaker, group: int, links: list[Link]
) -> Iterator[Gap]:
    is_smeared = stage.case.pipes[group].wall is not None
    for pair in sorted({network.folded(link) for link in links}):
        first, second = map(make.side, pair)
        within_group = first.group == second.group == group
        if pair[0] != pair[1] and not (is_smeared and within_group):
            yield make.between(first, second)


def _to_mirrors(
    stage: Stage, layout: Layout, network: Network, make: GapMaker, links: list[Link]
) -> Iterator[Gap]:
    """One for each link from a modelled pipe to its own image."""
    mesh = stage.mesh
    for link in links:
        first, second = network.folded(link)
        rows = [link.first, link.second]
        if first != second or layout.reflection[rows].all():
            continue
        pipe, middle = make.side(first), layout.centres[rows].mean(axis=0)
        for side in stage.case.symmetry_sides:
            # A link may also run along another mirror, which its pipe is on already.
            if mesh.lies_on(side, middle) and not mesh.lies_on(side, pipe.place):
                on_mirror = np.flatnonzero(mesh.lies_on(side, mesh.grid.points))
                yield make.between(pipe, Side(on_mirror, middle))
