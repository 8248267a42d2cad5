"""The conditions round each opening after every step of the heat."""

import numpy as np

from fem_heave.arrays import NONE, Array, Mask
from fem_heave.mesh.openings import SAME_DAY, openings
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.digging.conditions import Conditions
from fem_heave.results.measure.digging.gauge import OpeningGauge
from fem_heave.results.measure.digging.surroundings import Surroundings
from fem_heave.results.measure.gauge import Reading
from fem_heave.results.snapshot import Snapshot
from fem_heave.results.summary import Perimeter
from fem_heave.soil.freezing import FROZEN_SHARE
from fem_heave.units import DAY


class DiggingHistory:
    def __init__(self, first_stage: Stage) -> None:
        self._stage, self.openings = first_stage, openings(first_stage)
        # For each step and opening: the conditions of the whole face, and of its unlined part.
        self.rows: list[list[tuple[Conditions, Conditions]]] = []
        # Of each opening, when its wall was thinnest while it was open; until then, the latest.
        self.perimeters: dict[str, Perimeter] = {}
        # The ground's edges on which a bond has failed since the soil there last froze.
        self.failed_bonds: Mask = np.zeros(len(first_stage.grid.edges), bool)

    def gauges(self, stage: Stage, fine: Stage) -> list[OpeningGauge]:
        return [
            OpeningGauge(stage, opening, Surroundings(fine, twin), self.failed_bonds)
            for opening, twin in zip(self.openings, openings(fine), strict=True)
        ]

    def see(self, snapshot: Snapshot, reading: Reading) -> None:
        day = snapshot.time / DAY
        self.rows.append([reading.conditions[each.name] for each in self.openings])
        for opening, (whole, exposed) in zip(self.openings, self.rows[-1], strict=True):
            known = self.perimeters.get(opening.name)
            if exposed is whole and day <= opening.until / DAY + SAME_DAY:
                columns = {
                    name: each.tolist()
                    for name, each in reading.profiles["openings", opening.name].items()
                }
                now = Perimeter.model_construct(day=day, columns=columns)
                is_dug = known and known.day >= opening.dug / DAY - SAME_DAY
                if not (known and is_dug) or now.margin < known.margin:
                    self.perimeters[opening.name] = now
        if ground := snapshot.ground:
            in_frozen_soil = np.zeros_like(self.failed_bonds)
            in_frozen_soil[snapshot.stage.grid.element_edges[ground.frozen]] = True
            self.failed_bonds[reading.leaking_edges] = True
            self.failed_bonds &= in_frozen_soil

    def bonded_structures(self, most_frozen: Array) -> list[int]:
        """Those, other than linings, that frozen ground has touched."""
        mesh, is_frozen = self._stage.mesh, most_frozen >= FROZEN_SHARE
        in_openings = np.any([each.elements for each in self.openings], axis=0)
        faces = mesh.grid.faces_between((mesh.structure != NONE) & ~in_openings, is_frozen)
        return sorted(set(mesh.structure[faces.elements].tolist()))

    def series(self, number: int) -> tuple[Array, Array]:
        """Of one opening's whole face and its unlined part, as records with the fields of `Conditions`."""
        rows = np.array([each[number] for each in self.rows], float)
        records = rows.view([(name, float) for name in Conditions._fields])[..., 0]
        return records[:, 0], records[:, 1]
