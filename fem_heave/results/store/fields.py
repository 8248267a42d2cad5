"""The fields for ParaView."""

import re
from pathlib import Path

import numpy as np

from fem_heave.arrays import Array
from fem_heave.fem.grid import mean_of_three
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.front_lines import nodal_frozen_fraction
from fem_heave.results.measure.safety import shear_strain
from fem_heave.results.measure.stress import principal, principal_direction
from fem_heave.results.snapshot import Mechanism, Snapshot
from fem_heave.results.store.names import NODE, vtu_name

_VECTOR = ("X", "Y", "Z")
_TENSOR = ("XX", "YY", "ZZ", "XY", "YZ", "XZ")  # VTK's order
_COMPONENTS = {
    "displacement": _VECTOR,
    "movement": _VECTOR,
    "groundwater_flux": _VECTOR,
    "principal_direction": _VECTOR,
    "stress": _TENSOR,
    "stress_change": _TENSOR,
    "principal_stresses": ("greater_in_section", "lesser_in_section", "out_of_section"),
}


def write_vtu(path: Path, snapshot: Snapshot) -> None:
    _write(path, snapshot.stage, _at_points(snapshot), _in_cells(snapshot))


def write_mechanism(path: Path, mechanism: Mechanism) -> None:
    """Its movement and its shear strain have no scale: the largest of each is 1."""
    stage, shear = mechanism.stage, shear_strain(mechanism)
    at_points = {"movement": _padded(stage.quadratic.one_at_each_node(mechanism.movement))}
    in_cells = {
        "material": stage.material,
        "structure": stage.structure,
        "frozen": mechanism.frozen,
        "undrained": mechanism.undrained,
        "shear_strain": shear / (shear.max() or 1.0),
    }
    _write(path, stage, at_points, in_cells)


def _write(
    path: Path, stage: Stage, at_points: dict[str, Array], in_cells: dict[str, Array]
) -> None:
    import meshio

    is_present = stage.grid.nodes_of(stage.present)
    nodes = np.flatnonzero(is_present)
    corners = (np.cumsum(is_present) - 1)[stage.grid.triangles[stage.present]]
    at_points = {name: _compact(values[nodes]) for name, values in at_points.items()}
    in_cells = {name: _compact(values[stage.present]) for name, values in in_cells.items()}
    mesh = meshio.Mesh(
        _padded(stage.grid.points[nodes]),
        [("triangle", corners.astype(np.int32))],
        point_data={**at_points, NODE: nodes.astype(np.int32)},
        cell_data={name: [values] for name, values in in_cells.items()},
    )
    meshio.vtu.write(path, mesh, compression=None)
    path.write_bytes(re.sub(rb' Name="(\w+)"', _with_component_names, path.read_bytes()))


def _with_component_names(attribute: re.Match[bytes]) -> bytes:
    """meshio cannot write them."""
    components = _COMPONENTS.get(attribute[1].decode(), ())
    names = [f' ComponentName{number}="{name}"' for number, name in enumerate(components)]
    return attribute[0] + "".join(names).encode()


def _at_points(snapshot: Snapshot) -> dict[str, Array]:
    fields = {
        "temperature": snapshot.temperature,
        "frozen_fraction": nodal_frozen_fraction(snapshot),
    }
    if ground := snapshot.ground:
        at_nodes = snapshot.stage.quadratic.one_at_each_node(ground.displacement)
        fields["displacement"] = _padded(at_nodes)
        fields["excess_pore_pressure"] = ground.pore_pressure / 1e3
    return fields


def _in_cells(snapshot: Snapshot) -> dict[str, Array]:
    stage = snapshot.stage
    fields = {"material": stage.material, "structure": stage.structure, "pipes": stage.mesh.pipes}
    if snapshot.groundwater_flux is not None:
        fields["groundwater_flux"] = _padded(snapshot.groundwater_flux)
    if ground := snapshot.ground:
        stress = ground.stress
        fields |= {
            "stress": _padded(stress, _TENSOR) / 1e3,
            "stress_change": _padded(mean_of_three(ground.stress_change), _TENSOR) / 1e3,
            "principal_stresses": principal(stress) / 1e3,
            "principal_direction": _padded(principal_direction(stress)),
            "heave_ratio": ground.heave_ratio,
            "beta": ground.beta,
            "yielded": ground.yielded.max(axis=1),
        }
        fields |= {name: mean_of_three(values) for name, values in ground.soil_fields.items()}
    return fields


def _padded(values: Array, components: tuple[str, ...] = _VECTOR) -> Array:
    """With zeros for the components that a section lacks."""
    return np.pad(values, [(0, 0), (0, len(components) - values.shape[1])])


def _compact(values: Array) -> Array:
    return values.astype(np.float32 if values.dtype.kind == "f" else np.int16)


def pvd(days: list[float]) -> str:
    """The index that makes the files an animation, with time in days."""
    entries = [
        f'    <DataSet timestep="{day:.10g}" file="{vtu_name(number)}"/>\n'
        for number, day in enumerate(days)
    ]
    return (
        '<?xml version="1.0"?>\n'
        '<VTKFile type="Collection" version="0.1">\n'
        f"  <Collection>\n{''.join(entries)}  </Collection>\n"
        "</VTKFile>\n"
    )
