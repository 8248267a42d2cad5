"""The child process that runs Gmsh, which can hang or abort on bad geometry.

It is run as a script, and imports nothing of the package, so that it starts quickly. It reads jobs from
standard input and writes their meshes to standard output, both pickled. The jobs of one process differ only in
their element sizes.
"""

import math
import os
import pickle
import sys
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

NO_LIBRARIES = 7


class _Geometry(NamedTuple):
    pieces: list[list[tuple[int, int]]]  # what is left of each outline, and then of each line
    members: list[list[int]]  # each outline's surfaces, with holes, which have no elements
    surfaces: list[int]


def _draw(occ: Any, job: dict[str, Any]) -> list[list[tuple[int, int]]]:
    """The pieces into which each outline, and then each line, is cut by the others. The first is the domain."""
    drawn = []
    for points, radius, _ in job["outlines"]:
        if radius:
            drawn.append((2, occ.addDisk(*points[0], 0, radius, radius)))
            continue
        corners = [occ.addPoint(x, y, 0) for x, y in points]
        sides = [occ.addLine(corners[i - 1], corner) for i, corner in enumerate(corners)]
        drawn.append((2, occ.addPlaneSurface([occ.addCurveLoop(sides)])))
    drawn += [
        (1, occ.addLine(*(occ.addPoint(x, y, 0) for x, y in ends))) for ends, _ in job["lines"]
    ]
    nodes = [(0, occ.addPoint(x, y, 0)) for x, y in job["points"]]
    pieces: list[list[tuple[int, int]]] = occ.fragment(drawn[:1], drawn[1:] + nodes)[1]
    return pieces[: len(drawn)]


def _set_sizes(gmsh: Any, job: dict[str, Any], pieces: list[list[tuple[int, int]]]) -> None:
    model, field = gmsh.model, gmsh.model.mesh.field
    sized: list[tuple[int, float]] = []
    for piece, (*_, size) in zip(pieces, job["outlines"] + job["lines"], strict=True):
        if size and piece:
            curves = piece if piece[0][0] == 1 else model.getBoundary(piece, oriented=False)
            sized += [(curve, size) for _, curve in curves]
    for (low, high), size in job["sides"]:
        sized += [
            (curve, size) for _, curve in model.getEntitiesInBoundingBox(*low, -1, *high, 1, 1)
        ]
    groups = defaultdict(list)
    for curve, size in sized:
        samples = 2 ** math.ceil(math.log2(2 * model.occ.getMass(1, curve) / size + 4))
        groups[size, samples].append(curve)
    fields = []
    for (size, samples), curves in groups.items():
        distance, ramp = field.add("Distance"), field.add("Threshold")
        field.setNumbers(distance, "CurvesList", curves)
        field.setNumber(distance, "Sampling", samples)
        reach = max(job["largest"] - size, size) / job["growth"]
        ramp_keys = {"InField": distance, "SizeMin": size, "SizeMax": size + reach * job["growth"]}
        for name, value in {**ramp_keys, "DistMin": size / 4, "DistMax": size / 4 + reach}.items():
            field.setNumber(ramp, name, value)
        fields.append(ramp)
    if job["background"] is not None:
        view = gmsh.view.add("size")
        gmsh.view.addListData(view, "ST", len(job["background"]), job["background"].ravel())
        fields.append(field.add("PostView"))
        field.setNumber(fields[-1], "ViewTag", view)
    if fields:
        least = field.add("Min")
        field.setNumbers(least, "FieldsList", fields)
        field.setAsBackgroundMesh(least)


def _build(gmsh: Any, job: dict[str, Any]) -> _Geometry:
    """A new model of the job's shapes."""
    if gmsh.isInitialized():
        gmsh.finalize()
    gmsh.initialize(interruptible=False, readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    model = gmsh.model
    pieces = _draw(model.occ, job)
    holes, air, built = (
        {piece for outline in job[kind] for piece in pieces[outline]}
        for kind in ("holes", "air", "built")
    )
    kept = set(pieces[0]) - holes - (air - built)
    model.occ.remove(
        [piece for piece in model.occ.getEntities(2) if piece not in kept], recursive=True
    )
    model.occ.synchronize()
    left, count = set(model.getEntities()), len(job["outlines"])
    inside = set(pieces[0])
    members = [[piece[1] for piece in each if piece in inside] for each in pieces[:count]]
    pieces = [[piece for piece in each if piece in left] for each in pieces]
    return _Geometry(pieces, members, sorted(tag for _, tag in kept))


def _mesh(gmsh: Any, job: dict[str, Any], geometry: _Geometry) -> dict[str, Any]:
    model, pieces = gmsh.model, geometry.pieces
    _set_sizes(gmsh, job, pieces)
    options = {"ExtendFromBoundary": 0, "FromPoints": 0, "FromCurvature": 0, "Max": job["largest"]}
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.MeshSize{name}", value)
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-4)
    gmsh.option.setNumber("Mesh.Smoothing", 2)
    model.mesh.generate(2)

    tags, coordinates, _ = model.mesh.getNodes()
    points = np.zeros((int(tags.max(initial=0)) + 1, 2))
    points[tags] = coordinates.reshape(-1, 3)[:, :2]

    def cells(dimension: int, tag: int) -> Any:
        _, nodes = model.mesh.getElementsByType(dimension, tag)
        return nodes.reshape(-1, dimension + 1).astype(np.int64)

    return {
        "points": points,
        "surfaces": {tag: cells(2, tag) for tag in geometry.surfaces},
        "members": geometry.members,
        "lines": [[cells(1, tag) for _, tag in each] for each in pieces[len(job["outlines"]) :]],
    }


def main() -> None:
    # OpenCASCADE prints to standard output, so the answer takes a private copy of it.
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    try:
        import gmsh
    except (OSError, ImportError) as error:
        print(error, file=sys.stderr)
        sys.exit(NO_LIBRARIES)
    geometry = None
    while True:
        try:
            job = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        pickle.dump(_mesh(gmsh, job, geometry or _build(gmsh, job)), answer)
        answer.flush()
        geometry = _build(gmsh, job)  # for the next job, while the parent works out its sizes


if __name__ == "__main__":
    main()
