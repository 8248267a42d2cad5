"""The distance from the pipes to a structure that a sweep moves."""

import shapely

from fem_heave.case import Case
from fem_heave.case.load import build_case
from fem_heave.case.overrides import dotted
from fem_heave.case.site.structures import Structure
from fem_heave.errors import InputError
from fem_heave.studies.plan import Variation


def add_distances(case: Case, key: str, variations: list[Variation]) -> str | None:
    """If `key` moves a structure, adds its distance from the pipes to each variation's inputs.

    Gives that input's name if the distance changes.
    """
    number = _moved_structure(case, key)
    if number is None:
        return None
    try:
        cases = (build_case(case.tables, case.path, each.overrides) for each in variations)
        distances = [round(_distance(each, each.structures[number]), 9) for each in cases]
    except InputError:  # it is reported with the study's other mistakes
        return None
    name = f"distance from the pipes to {case.structures[number].name} (m)"
    for variation, distance in zip(variations, distances, strict=True):
        variation.inputs[name] = distance
    return name if len(set(distances)) > 1 else None


def _moved_structure(case: Case, key: str) -> int | None:
    if not case.pipes or case.mesh.file or key.endswith("thickness"):
        return None
    for number, structure in enumerate(case.structures):
        place = [*structure.shapes, "center"] if structure.ring else structure.shapes
        for name in (structure.name, str(number + 1)):
            if key.startswith(dotted("structures", name, *place)):
                return number
    return None


def _distance(case: Case, structure: Structure) -> float:
    """From the centre of the nearest pipe to the structure's outer face."""
    pipes = [
        shapely.LineString([each.wall.start, each.wall.end])
        if each.wall
        else shapely.MultiPoint(each.centres)
        for each in case.pipes
    ]
    # An outline is a polygon, or a point that is grown by a radius.
    outline = structure.outline
    core = (
        shapely.Point(outline.points[0]) if outline.radius else shapely.LinearRing(outline.points)
    )
    return abs(float(shapely.distance(core, pipes).min()) - outline.radius)
