"""Conditions on edges that would have no effect, or not the one meant."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from fem_heave.case import Case
from fem_heave.case.schema import SIDES
from fem_heave.errors import suggest
from fem_heave.fem.grid import connected
from fem_heave.mesh.edge_lengths import whole_length
from fem_heave.mesh.stage import OTHER_EDGES, Edge, Stage

# Of an edge's length, which is summed over its faces.
_ROUNDING = 1e-6


def edge_mistakes(case: Case, stages: list[Stage]) -> list[str]:
    """Each as `key: what is wrong. Remedy.`"""
    found = [*_boundaries(case, stages), *_idle_water(case, stages), *_slope_lengths(case, stages)]
    for stage in stages if case.mesh.file else ():
        found += [*_mixed_defaults(stage), *_unnamed_slopes(stage), *_contradictions(stage)]
    return list(dict.fromkeys(found))


def _boundaries(case: Case, stages: list[Stage]) -> Iterator[str]:
    edges = [edge for stage in stages for edge in stage.edges]
    names = [edge.whole for edge in edges]
    # A face that is dug or lined only after the duration is no mistake: the run may be extended.
    end = case.analysis.duration
    names += [f"{each.name}.face" for each in case.regions if (each.excavate or 0) >= end]
    names += [f"{each.name}.inside" for each in case.structures if (each.install or 0) >= end]
    for name, given in case.boundaries.items():
        own = [edge for edge in edges if edge.name == name]
        is_axis = any(not edge.faces.end_areas.any() for edge in own)
        if name not in names and not given.part_of:
            yield f"boundaries.{name}: the model has no edge so named. {suggest(name, dict.fromkeys(names))}"
        elif is_axis and given.model_fields_set - {"symmetry"}:
            yield f"boundaries.{name}: is the axis, which takes no conditions. Remove them, or start x above zero."
        elif given.allowable and own and not any(edge.is_free for edge in own):
            yield f'boundaries.{name}.allowable: the edge is not free. Set support = "free", or remove the limits.'
        elif given.pressure and not all(edge.is_free for edge in own):
            yield f'boundaries.{name}.pressure: needs a free outer edge. Set support = "free", or remove it.'
        elif given.symmetry and not all(edge.outer for edge in own):
            yield f"boundaries.{name}.symmetry: the curve lies inside the mesh. Use it on an outer edge."


def _slope_lengths(case: Case, stages: list[Stage]) -> Iterator[str]:
    for name, given in case.boundaries.items():
        key = f"boundaries.{name}.slope_length"
        own = [edge for stage in stages for edge in stage.edges_named(name)]
        if not (given.slope_length and own and case.mechanical):
            continue
        if name == OTHER_EDGES:
            yield f"{key}: edges without a name have no results. Put them in a physical curve."
        elif not any(edge.is_free for edge in own):
            yield f'{key}: the edge is not free. Set support = "free", or remove the key.'
        elif given.slope_length > (1 + _ROUNDING) * (
            length := max(whole_length(stage, name) for stage in stages)
        ):
            yield f"{key}: is more than the edge, which is {length:.4g} m long. Give that, or less."


def _idle_water(case: Case, stages: list[Stage]) -> Iterator[str]:
    for name, given in case.boundaries.items():
        own = [(stage, edge) for stage in stages for edge in stage.edges if edge.name == name]
        if given.water == "sealed" and any(not edge.outer for _, edge in own):
            yield (
                f"boundaries.{name}.water: a curve inside the mesh cannot stop water. "
                "Draw a cut-off wall as a thin surface of a solid."
            )
        wet = "head" if given.head is not None else "water" if given.water == "drained" else None
        on_solid = [edge.outer and not stage.soil[edge.faces.elements].any() for stage, edge in own]
        if wet and own and all(on_solid):
            yield f"boundaries.{name}.{wet}: has no effect on a solid, which is watertight. Remove it, or add a drain."


def _mixed_defaults(stage: Stage) -> Iterator[str]:
    """A curve has one support, so a side that it takes in would lose its rollers."""
    for edge in stage.edges if stage.case.mechanical else ():
        if edge.name in stage.mesh.curves and edge.is_free and not edge.given.support:
            # A face on the axis is held whatever its curve.
            faces = edge.faces.edges[edge.faces.end_areas.any(axis=1)]
            if sides := [side for side in SIDES[1:] if stage.mesh.on_side(side, faces).any()]:
                yield (
                    f"boundaries.{edge.name}.support: is missing, and the curve runs both along the {sides[0]} side, "
                    "which has rollers by default, and along free ground. Give the support, or split the curve."
                )


def _unnamed_slopes(stage: Stage) -> Iterator[str]:
    """Only the level part of a sloping surface or base lies on the bounding box, and takes its name."""
    case, named = stage.case, {edge.name: edge for edge in stage.edges if edge.outer}
    if OTHER_EDGES not in named or OTHER_EDGES in case.boundaries:
        return
    rest = named[OTHER_EDGES].faces
    # A solid structure that stands out of the ground lies between the surface and its own top.
    solids = [each for n, each in enumerate(case.structures) if not stage.is_hollow(n)]
    links = [rest.nodes, *(stage.faces_of(f"{each.name}.inside").nodes for each in solids)]
    runs = connected(len(stage.grid.points), np.vstack(links))
    for side, up in (("top", 1), ("bottom", -1)):
        matters = not case.boundary(side).symmetry and (case.mechanical or side in case.boundaries)
        if side not in named or not matters:
            continue
        # A slope or step goes on from the side, and faces the same way. The floor of a hollow is not joined to it.
        joined = np.isin(runs[rest.nodes[:, 0]], runs[named[side].faces.nodes])
        if len(slope := rest[joined & (up * rest.normals[:, 1] > 0.1)]):
            x, y = slope.middles[0]
            yield (
                f'mesh.file: the edge near [{x:.9g}, {y:.9g}] has no name, and is not level with "{side}", so it '
                f'would be free, insulated and left out of the results. Put it in a physical curve such as "{side}", '
                f"or give its conditions under [boundaries.{OTHER_EDGES}]."
            )


def _contradictions(stage: Stage) -> Iterator[str]:
    described = [edge for edge in stage.edges if edge.name in stage.case.boundaries]
    for first, second in combinations(described, 2):
        what = _disputed(stage.case, first, second)
        if what and np.isin(first.faces.edges, second.faces.edges).any():
            yield (
                f'boundaries.{second.name}: shares edges with "{first.name}", and the two disagree on {what}. '
                "Put each edge in only one of the curves."
            )


def _disputed(case: Case, first: Edge, second: Edge) -> str | None:
    """Conditions on one edge add up, so a default must not outweigh what the other curve states."""
    both = first.given, second.given
    if all(each.given("temperature", "heat_flux") or each.symmetry for each in both):
        return None if all(each.symmetry for each in both) else "heat"
    for one, other in ((first, second), (second, first)):
        sealed = one.given.water == "sealed" or one.given.symmetry
        if sealed and ((case.mechanical and other.drained) or other.given.head is not None):
            return "water"
        if None not in (one.given.head, other.given.head) and one.given.head != other.given.head:
            return "head"
        stated = one.given.support or one.given.symmetry
        is_overruled = one.support != "fixed" and other.support not in (one.support, "free")
        if case.mechanical and stated and is_overruled:
            return "support"
    return None
