"""The figures and the profile of one structure."""

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case.length import finite
from fem_heave.fem.lengthwise.field import Displacement3D
from fem_heave.mesh.averaging_length import averaging_length, usual_length
from fem_heave.mesh.past import carries_known_load
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.gauge import Reading, extreme, highest, lowest, mean
from fem_heave.results.measure.origin import Origin
from fem_heave.results.measure.stress import resolved
from fem_heave.results.measure.structures.averaging import MovingAverage
from fem_heave.results.measure.structures.contact import Contact
from fem_heave.results.measure.structures.cuts import find_cuts
from fem_heave.results.measure.structures.lengthwise import Lengthwise
from fem_heave.results.measure.structures.movement import Movement
from fem_heave.results.measure.structures.outline import StructureOutline
from fem_heave.results.measure.structures.peak_stress import PeakStress
from fem_heave.results.measure.structures.section_forces import SectionForces, Sections
from fem_heave.results.measure.structures.stations import Stations
from fem_heave.results.snapshot import ContactSnapshot, GroundSnapshot, Snapshot
from fem_heave.results.summary import Place
from fem_heave.soil.adfreeze import utilisation

# mm. By the cubic law, a narrower gap passes less water than a metre of clay.
_LEAKING_GAP = 0.01


class StructureGauge:
    def __init__(self, stage: Stage, number: int, origin: Origin | None) -> None:
        """`origin` is the displacement that its nodes had when it was built."""
        self._stage, self._structure = stage, stage.case.structures[number]
        self._origin = origin or Origin()
        self._outline = outline = StructureOutline(stage, number)
        self._contact = Contact(outline)
        self._averaging_length = averaging_length(stage, number)
        self._average = MovingAverage(stage, self._contact.faces, self._averaging_length)
        self._movement = Movement(outline, number)
        runs_on = stage.case.length and self._structure.install is None and outline.elements.any()
        self._lengthwise = Lengthwise(stage, number, outline.elements) if runs_on else None
        allowable = self._structure.allowable
        self._has_totals = carries_known_load(stage, number) or bool(allowable and allowable.totals)

        cuts = find_cuts(outline)
        self._stations = stations = Stations(outline, cuts)
        self._faces, self._on_reference_face = stations.faces, stations.on_reference_face
        self._section_forces = SectionForces(outline, cuts)
        self._peak_stress = PeakStress(outline, cuts, usual_length(stage, number))

    def read(self, snapshot: Snapshot, reading: Reading) -> None:
        ground, name = snapshot.ground, self._structure.name
        if ground is None:
            return
        displacement = self._origin.moves(ground)
        contact = self._read_contact(ground, reading)
        reading.add(name, self._movement.figures(displacement))
        stresses = {"": ground.stress_change}
        if self._has_totals:
            stresses["total_"] = ground.stress_change + ground.in_situ
        sections = {prefix: self._section_forces.of(each) for prefix, each in stresses.items()}
        forces = self._read_forces(sections, reading)
        if "adfreeze" in contact:
            reading.add(name, {"adfreeze_max": highest(np.append(contact["adfreeze"], 0.0))})
        for prefix, stress in stresses.items():
            for kind, (peak, place) in self._peak_stress.of(stress, sections[prefix]).items():
                column = f"{name}.{prefix}{kind}_max_kPa"
                reading.figures[column] = peak / 1e3
                reading.places |= {column: place} if place else {}
        profile = self._profile(contact, displacement, forces)
        deflection = extreme(profile["deflection_mm"][self._on_reference_face])
        reading.add(name, {"deflection_max_mm": deflection})
        reading.profiles["structures", name] = profile
        if ground.in_3d:
            self._read_in_3d(self._origin.moves_in_3d(ground.in_3d), reading)

    def _read_in_3d(self, moves: Displacement3D, reading: Reading) -> None:
        name = self._structure.name
        columns = self._movement_columns(moves.middle)
        figures = self._movement.figures(moves.middle)
        figures["deflection_max_mm"] = extreme(columns["deflection_mm"][self._on_reference_face])
        reading.add(name, {finite(key): figures[key] for key in figures if finite(key) != key})
        reading.profiles["structures", name] |= {finite(key): columns[key] for key in columns}
        if self._lengthwise:
            figures, reading.profiles["lengths", name] = self._lengthwise.read(moves)
            reading.add(name, figures)

    def _read_contact(self, ground: GroundSnapshot, reading: Reading) -> dict[str, Array]:
        """Adds the figures of the pressure, and gives columns for the faces in contact."""
        faces, name = self._contact.faces, self._structure.name
        traction = self._contact.tractions(ground)
        local_pressure = -(traction * faces.normals).sum(axis=1)
        pressure = self._average.of_normal(local_pressure)
        drag = self._average.of_tangential((traction * faces.tangents).sum(axis=1))
        figures = {
            "pressure_mean_kPa": mean(local_pressure, self._contact.areas) / 1e3,
            "pressure_max_kPa": highest(pressure) / 1e3,
            "pressure_min_kPa": lowest(pressure) / 1e3,
        }
        reading.add(name, figures)
        frozen = ground.frozen[faces.neighbours]
        if len(faces):
            reading.places[f"{name}.pressure_max_kPa"] = self._place(int(pressure.argmax()), frozen)

        columns = {"pressure_kPa": pressure / 1e3, "drag_kPa": drag / 1e3, "frozen": frozen * 1.0}
        if bond := self._structure.interface:
            # A structure that stood on day 0 bears the in-situ stress as well.
            stood = ~self._stage.added[faces.elements]
            in_situ = ground.in_situ[faces.neighbours].mean(axis=1) * stood[:, None]
            normal = pressure + resolved(in_situ, faces.normals, faces.normals)
            shear = np.abs(drag - resolved(in_situ, faces.normals, faces.tangents))
            used = utilisation(normal, shear, bond.bending_strength, bond.slope)
            columns["adfreeze"] = np.where(frozen, used, np.nan)
        if self._structure.contact:
            columns |= self._read_sliding(ground.contacts, reading)
        if "bond_lost" in columns:
            # It has been at its strength, though it now bears less.
            columns["adfreeze"] = np.where(
                columns["bond_lost"], 1.0, columns["adfreeze"].clip(max=1)
            )
        for column, failing in (("adfreeze", 1.0), ("gap_mm", _LEAKING_GAP)):
            if column in columns:
                reading.leaking_edges += faces.edges[columns[column] >= failing].tolist()
        return columns

    def _read_sliding(self, contacts: ContactSnapshot, reading: Reading) -> dict[str, Array]:
        def on_faces(values: Array) -> Array:
            on_edges = np.zeros(len(self._stage.grid.edges))
            on_edges[contacts.edges] = values
            return on_edges[self._contact.faces.edges]

        # At a corner it grows as the elements shrink, as the pressure does.
        gap = self._average.of_normal(on_faces(contacts.gap))
        columns = {"gap_mm": 1e3 * gap, "slip_mm": 1e3 * on_faces(contacts.slip)}
        figures = {
            "gap_max_mm": highest(columns["gap_mm"]),
            "slip_max_mm": highest(np.abs(columns["slip_mm"])),
        }
        reading.add(self._structure.name, figures)
        place = Place(averaged_over_m=self._averaging_length)
        reading.places[f"{self._structure.name}.gap_max_mm"] = place
        if self._structure.interface:
            columns["bond_lost"] = on_faces(1.0 * contacts.is_broken)
        return columns

    def _place(self, face: int, frozen: Mask) -> Place:
        """The elements' size matters only where frozen ground concentrates the load."""
        faces = self._contact.faces
        x, y = faces.middles[face]
        size = float(faces.lengths[face]) if frozen[face] else None
        return Place(x_m=x, y_m=y, element_size_m=size, averaged_over_m=self._averaging_length)

    def _read_forces(self, sections: dict[str, Sections], reading: Reading) -> dict[str, Array]:
        """Adds the figures of the section forces, and gives their columns."""
        at_middles, peaks = {}, {}
        for prefix, each in sections.items():
            for force, values in each.forces.items():
                column = prefix + force
                at_middles[column] = self._stations.of_cuts(values)
                along_faces = self._stations.peaks(values, is_moment=force.startswith("moment"))
                peaks[column.replace("_kN", "_peak_kN")] = along_faces
                figure = column.replace("_kN", "_max_kN")
                reading.add(self._structure.name, {figure: extreme(along_faces)})
        return at_middles | peaks

    def _profile(
        self, contact: dict[str, Array], displacement: Array, forces: dict[str, Array]
    ) -> dict[str, Array]:
        faces = self._faces
        return {
            "line": self._stations.lines,
            "distance_m": np.cumsum(faces.lengths) - faces.lengths / 2,
            "x_m": faces.middles[:, 0],
            "y_m": faces.middles[:, 1],
            "length_m": faces.lengths,
            "normal_x": faces.normals[:, 0],
            "normal_y": faces.normals[:, 1],
            "reference_face": 1.0 * self._on_reference_face,
            **{name: self._stations.of_contact(values) for name, values in contact.items()},
            **self._movement_columns(displacement),
            **forces,
        }

    def _movement_columns(self, displacement: Array) -> dict[str, Array]:
        moves = 1e3 * displacement[self._stage.quadratic.face_nodes(self._faces)[:, 2]]
        deflection = -(moves * self._faces.normals).sum(axis=1)
        return {"ux_mm": moves[:, 0], "uy_mm": moves[:, 1], "deflection_mm": deflection}
