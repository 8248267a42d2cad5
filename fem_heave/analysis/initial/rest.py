"""Brings the site to rest under what already stands, drained and with no heat flow.

It goes from the k0 stress through three stages. First come the slopes, the standing pressures and
the weight of solid structures. Then the bores of linings with a relaxation lose part of their
support. Last, those linings and the old struts are in place, and the old pits are dug.

The default base is held throughout. The shear that it then bears stays on it as a load in the run.
"""

from dataclasses import replace

import numpy as np

from fem_heave.analysis.initial.standstill import Standstill
from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.site.ground import BEFORE
from fem_heave.fem.solver import SingularError
from fem_heave.mesh.model import Mesh
from fem_heave.mesh.past import has_past
from fem_heave.mesh.stage import BORED, UNDUG, Stage
from fem_heave.physics import Collapse, StepFailure
from fem_heave.physics.ground.loads import opened_faces, pressure_on
from fem_heave.physics.ground.model import Ground
from fem_heave.physics.ground.state import GroundState, Rest
from fem_heave.physics.heat.model import Heat
from fem_heave.physics.water import Pores, held_pressures

# Yield and friction depend on the path, so a stage's load comes on in so many parts.
_LOAD_STEPS = 5
# What a step leaves unbalanced would be taken as a load that stands. So there are further steps
# until it is this small a share of the change of stress, but no more than so many.
_FORCE_TOLERANCE = 0.002
_MOST_SETTLING_STEPS = 4
# Soil that has opened by this volume strain has been lifted or has boiled, though it may then hang
# in equilibrium. A sharp corner opens fewer elements than this.
_BURST_STRAIN, _LEAST_BURST_ELEMENTS = 0.3, 10

_CAUSES = {
    UNDUG: "its own weight and the standing pressures",
    BORED: "the relaxation of a lining",
    BEFORE: "what was dug and built then",
}
_REMEDIES = {
    UNDUG: "Check the strength, the slope, the water table and the loads there.",
    BORED: "Give the lining a smaller relaxation, or check the soil's strength.",
    BEFORE: "Add the wall, struts or lining that hold it, or check the soil's strength and the water table.",
}


def come_to_rest(case: Case, mesh: Mesh) -> Rest | None:
    """None for a site that keeps its k0 stress. Refuses one that cannot stand."""
    first = Stage(case, mesh, UNDUG)
    return _Site(first).come_to_rest() if has_past(first) else None


class _Site:
    def __init__(self, stage: Stage) -> None:
        self._case, self._mesh = stage.case, stage.mesh
        heat = Heat(stage)
        self._standstill = Standstill(heat, heat.initial_state(), 0.0)
        self._ground = Ground(stage, drained=True)
        state = self._ground.initial_state(self._standstill.passed, self._standstill.secondary)
        self._state = replace(state, is_base_held=True)

    def come_to_rest(self) -> Rest:
        try:
            self._release(self._unbalanced)
            if any(each.relaxation for each in self._case.structures):
                self._enter(BORED)
                self._release(self._relaxed())
            self._enter(BEFORE)
            self._release(self._unbalanced)
            everywhere = np.ones(len(self._case.struts), bool)
            self._state = self._standstill.jack(self._ground, self._state, everywhere, np.zeros(2))
        except Collapse as collapse:
            x, y = collapse.args
            raise self._refusal(f"the ground near [{x:.4g}, {y:.4g}] gives way") from None
        except (StepFailure, SingularError):
            raise self._refusal("it finds no equilibrium") from None
        self._check_whole()
        return self._rest()

    def _check_whole(self) -> None:
        grid, dilation = self._mesh.grid, self._state.skeleton.dilation * self._ground.stage.soil
        if np.count_nonzero(dilation > _BURST_STRAIN) >= _LEAST_BURST_ELEMENTS:
            x, y = grid.centroids[dilation.argmax()]
            raise self._case.refusal(
                f"initial: the site cannot stand before day 0: the ground near [{x:.4g}, {y:.4g}] "
                "bursts open, as when water lifts the floor of a pit. Check the water table, "
                "and the layers and permeabilities below the floor."
            )

    def _refusal(self, what: str) -> Exception:
        time = self._ground.stage.time
        return self._case.refusal(
            f"initial: the site cannot stand before day 0: under {_CAUSES[time]}, {what}. "
            + _REMEDIES[time]
        )

    @property
    def _unbalanced(self) -> Array:
        """At the start of the stage."""
        return self._state.deferred.construction_forces

    def _enter(self, time: float) -> None:
        before, stage = self._ground, Stage(self._case, self._mesh, time)
        rest = replace(before.rest, structure=stage.structure)
        if time == BEFORE:
            rest = self._with_drawdown(rest, stage)
        self._ground = Ground(stage, before, rest, drained=True)
        kept = stage.present & (stage.structure == before.stage.structure)
        # A lining with no relaxation has stood in for the ground until now.
        kept &= stage.bored == before.stage.bored
        self._state = self._ground.enter(self._state, kept)

    def _with_drawdown(self, rest: Rest, stage: Stage) -> Rest:
        """Water has long been seeping to the old pits. It is taken to leave no suction."""
        ground = self._ground
        porous = stage.soil & ~self._state.skeleton.frozen
        held, _ = held_pressures(stage, ground.nodal_pore_in_situ, BEFORE)
        if not np.nan_to_num(held).any():
            return rest
        permeability = ground.of_soil(lambda soil: soil.permeability)
        pores = Pores.of(stage.grid, porous, ~np.isnan(held), permeability, step=1.0)
        change = pores.steady_pressure(np.zeros(len(porous)), held)
        change = np.maximum(change, -ground.nodal_pore_in_situ)
        return replace(rest, pore_pressure=change, is_porous=porous)

    def _relaxed(self) -> Array:
        """Each bore loses its share of the effective stress. The water stays, to load the lining."""
        stage, quadratic = self._ground.stage, self._ground.quadratic
        faces = opened_faces(stage)
        nodes = quadratic.face_nodes(faces)
        water = pressure_on(
            stage, faces, self._ground.in_situ.pore_pressure(quadratic.points[nodes])
        )
        relaxations = np.array([each.relaxation or 0.0 for each in self._case.structures])
        shares = np.ones(len(quadratic.points))
        shares[nodes] = relaxations[stage.mesh.structure[faces.neighbours], None]
        return np.asarray(shares[:, None] * (self._unbalanced + water))

    def _release(self, forces: Array) -> None:
        """Lets that part of the unbalanced forces act."""
        ground, unbalanced = self._ground, self._unbalanced
        steps = 1 if ground.is_linear else _LOAD_STEPS
        for done in range(1, steps + _MOST_SETTLING_STEPS + 1):
            withheld = unbalanced - min(done / steps, 1) * forces
            self._state, solution = self._standstill.step(ground, self._state, withheld)
            is_settled = solution.residual.force <= _FORCE_TOLERANCE
            if is_settled and (done >= steps or not solution.trial.unknowns.displacement.any()):
                return
        if not solution.residual.is_within_tolerance:
            moves = np.linalg.norm(solution.trial.unknowns.displacement, axis=1)
            raise Collapse(*ground.quadratic.points[moves.argmax()])

    def _rest(self) -> Rest:
        ground = self._ground
        state: GroundState = ground.enter(self._state, ground.stage.present)
        along_freedoms = np.einsum("nic,nc->ni", ground.basis, state.deferred.construction_forces)
        return replace(
            ground.rest,
            stress=state.skeleton.stress,
            # Soil that starts frozen has no history of its unfrozen state.
            history=state.skeleton.history * ~state.skeleton.frozen[:, None, None],
            joints=state.joints,
            unbalanced=np.einsum("nic,ni->nc", ground.basis, along_freedoms),
        )
