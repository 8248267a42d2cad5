"""Where heat enters and leaves: edges and pipes."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array, Index, Mask
from fem_heave.case.values.schedule import Schedule
from fem_heave.mesh.stage import Stage

# Pipes that all but touch have no resistance of their own. This keeps their link finite.
_LEAST_WALL_RESISTANCE = 0.01


@dataclass(frozen=True)
class Source:
    """A surface at a temperature, behind a film if it has one; or with a flux into the ground."""

    group: int | None  # of pipes; None for an edge
    nodes: Index
    areas: Array
    schedule: Schedule
    film: float | None = None
    flux_scale: float | None = None  # turns the schedule into W/m²; None for a temperature

    @property
    def holds_nodes(self) -> bool:
        """Whether they take its temperature, with nothing between."""
        return not (self.film or self.flux_scale)


@dataclass(frozen=True)
class WallLinks:
    """Joins each node of a smeared wall to an extra node that stands for its pipes' surface."""

    ground: Index
    pipe: Index
    material: Index
    shape_factor: Array  # heat flow over the difference of Kirchhoff potential


class Supply:
    """The sources during one step. A node is held, or takes in `gain − loss × its temperature`."""

    def __init__(self, sources: list[Source], node_count: int, start: float, end: float) -> None:
        self.gain, self.loss = np.zeros(node_count), np.zeros(node_count)
        self.held_temperature = np.full(node_count, np.nan)
        self._holder = np.full(node_count, -1)
        self._sources = sources
        self._exchanges: list[tuple[int, Array, Array]] = []
        for number, source in enumerate(sources):
            mean, last = source.schedule.over(start, end)
            if np.isnan(mean):  # switched off
                continue
            if source.holds_nodes:
                self.held_temperature[source.nodes], self._holder[source.nodes] = last, number
            elif source.flux_scale:
                self._exchange(number, source.areas * source.flux_scale * mean, 0 * source.areas)
            elif source.film:
                self._exchange(
                    number, source.areas * source.film * last, source.areas * source.film
                )

    def _exchange(self, number: int, gain: Array, loss: Array) -> None:
        nodes = self._sources[number].nodes
        np.add.at(self.gain, nodes, gain)
        np.add.at(self.loss, nodes, loss)
        self._exchanges.append((number, gain, loss))

    @property
    def held(self) -> Mask:
        return self._holder >= 0

    def rates(self, temperature: Array, holding_rates: Array, groups: int) -> tuple[Array, float]:
        """From each group of pipes, and from the edges. `holding_rates` keep the held nodes so."""
        held = self.held
        by_source = np.zeros(len(self._sources))
        np.add.at(by_source, self._holder[held], holding_rates[held])
        for number, gain, loss in self._exchanges:
            by_source[number] += gain.sum() - loss @ temperature[self._sources[number].nodes]
        pipes, edges = np.zeros(groups), 0.0
        for source, rate in zip(self._sources, by_source.tolist(), strict=True):
            if source.group is None:
                edges += rate
            else:
                pipes[source.group] = rate
        return pipes, edges


def wall_nodes(stage: Stage) -> dict[str, tuple[Index, int]]:
    """For each wall, its nodes in the mesh and the number of its first extra node."""
    walls, first = {}, len(stage.grid.points)
    for pipes in stage.case.pipes:
        if pipes.wall:
            nodes = np.unique(stage.grid.edges[stage.mesh.pipe_curves[pipes.name]])
            walls[pipes.name] = nodes, first
            first += len(nodes)
    return walls


def find_sources(stage: Stage) -> tuple[list[Source], list[WallLinks]]:
    """Pipes come last, so that they win where a node is held at two temperatures."""
    sources, links = [], []
    for edge in stage.edges:
        faces, given = edge.faces[stage.conducting[edge.faces.elements]], edge.given
        if schedule := given.applied_temperature or given.heat_flux:
            nodes, areas = faces.nodes.ravel(), faces.end_areas.ravel()
            flux_scale = 1.0 if given.heat_flux else None
            sources.append(Source(None, nodes, areas, schedule, given.film, flux_scale))
    for group, pipes in enumerate(stage.case.pipes):
        faces = stage.pipe_faces(group)
        nodes, areas = faces.nodes.ravel(), faces.end_areas.ravel()
        if pipes.wall:
            link, areas = _smeared_wall(stage, group)
            links.append(link)
            nodes = link.pipe
        elif pipes.name not in stage.mesh.pipe_curves:
            # From each chord to its arc.
            chords = np.repeat(faces.lengths / pipes.diameter, 2).clip(max=1)
            areas = areas * np.arcsin(chords) / chords
        schedule = pipes.temperature or pipes.heat_rate
        assert schedule
        flux_scale = -1 / (np.pi * pipes.diameter) if pipes.heat_rate else None
        sources.append(Source(group, nodes, areas, schedule, pipes.film, flux_scale))
    return sources, links


def _smeared_wall(stage: Stage, group: int) -> tuple[WallLinks, Array]:
    """Its links, and the area of pipe at each.

    A row of line sinks is colder at its pipes than its mean by q·s·ln(s/πd)/(2πk).
    """
    pipes, faces = stage.case.pipes[group], stage.pipe_faces(group)
    assert pipes.wall
    spacing, perimeter = pipes.wall.spacing, np.pi * pipes.diameter
    mirrors = [edge.faces.edges for edge in stage.edges if edge.given.symmetry]
    modelled_share = np.where(np.isin(faces.edges, np.concatenate([[], *mirrors])), 0.5, 1.0)
    areas = (faces.end_areas * modelled_share[:, None]).ravel()
    resistance = max(np.log(spacing / perimeter), _LEAST_WALL_RESISTANCE)
    on_wall, first_extra = wall_nodes(stage)[pipes.name]
    links = WallLinks(
        ground=faces.nodes.ravel(),
        pipe=first_extra + np.searchsorted(on_wall, faces.nodes.ravel()),
        material=np.repeat(stage.material[faces.elements], 2),
        shape_factor=2 * np.pi / spacing / resistance * areas,
    )
    return links, areas * perimeter / spacing
