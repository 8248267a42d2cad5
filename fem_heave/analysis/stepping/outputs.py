"""Outputs between the solver's steps.

Steps do not land on outputs, so that asking for more of them changes no result. The heat is
interpolated in time, and the ground in the front's travel, which is what moves it.
"""

from collections.abc import Callable
from dataclasses import replace
from math import ceil
from typing import TypeVar

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.results.snapshot import GroundSnapshot, HeatAccount, Snapshot

_USUAL_OUTPUTS = 10
# A duration that is a whole number of intervals, but for rounding, gets no extra output.
_ROUNDING = 1e-6

Value = TypeVar("Value", Array, float)


def output_times(case: Case) -> list[float]:
    """Those after day 0."""
    duration = case.analysis.duration
    every = case.analysis.output_every or duration / _USUAL_OUTPUTS
    count = ceil(duration / every - _ROUNDING)
    return [*(every * np.arange(1, count)).tolist(), duration]


def between(
    start: Snapshot, end: Snapshot, time: float, progress: float, is_shock: Callable[[float], bool]
) -> Snapshot:
    """The solution within one step, when the ground has made that share of its `progress`."""
    heat_steps = [start, *end.heat_steps]
    after = int(np.searchsorted([each.time for each in heat_steps], time))
    first, last = heat_steps[after - 1 : after + 1]
    if is_shock(first.time):
        # The rates from before a sudden change say nothing of those after it.
        first = replace(first, pipe_rates=last.pipe_rates)
    snapshot = _heat_between(first, last, time)
    if start.groundwater_flux is not None and end.groundwater_flux is not None:
        flux = _mix(start.groundwater_flux, end.groundwater_flux, progress)
        snapshot = replace(snapshot, groundwater_flux=flux)
    if start.ground and end.ground:
        snapshot = replace(snapshot, ground=_ground_between(start.ground, end.ground, progress))
    return snapshot


def _mix(first: Value, last: Value, share: float) -> Value:
    mixed: Value = first + share * (last - first)
    return mixed


def _heat_between(first: Snapshot, last: Snapshot, time: float) -> Snapshot:
    share = (time - first.time) / (last.time - first.time)
    heat = HeatAccount(
        pipes=_mix(first.heat.pipes, last.heat.pipes, share),
        supplied=_mix(first.heat.supplied, last.heat.supplied, share),
        edges=_mix(first.heat.edges, last.heat.edges, share),
        groundwater=_mix(first.heat.groundwater, last.heat.groundwater, share),
        intake=_mix(first.heat.intake, last.heat.intake, share),
        stored=_mix(first.heat.stored, last.heat.stored, share),
    )
    return Snapshot(
        time=time,
        stage=last.stage,
        temperature=_mix(first.temperature, last.temperature, share),
        frozen_fraction=_mix(first.frozen_fraction, last.frozen_fraction, share),
        hardened=_mix(first.hardened, last.hardened, share),
        watertight=_mix(first.watertight, last.watertight, share),
        passed=_mix(first.passed, last.passed, share),
        pipe_rates=_mix(first.pipe_rates, last.pipe_rates, share),
        heat=heat,
        on_heat_mesh=last.on_heat_mesh and _heat_between(first.fine, last.fine, time),
    )


def _ground_between(first: GroundSnapshot, last: GroundSnapshot, share: float) -> GroundSnapshot:
    """What is frozen, sealed or yielding holds for the whole step, as do the front's ratios."""
    # The step solved for no pore pressure in ground that it took as frozen.
    first_pore_pressure = np.where(last.pore_pressure == 0, 0.0, first.pore_pressure)
    is_same = (first.frozen == last.frozen)[:, None]
    heave_pressure = _mix(first.heave_pressure, last.heave_pressure, share)
    in_3d = None
    if first.in_3d and last.in_3d:
        plane = _mix(first.in_3d.plane, last.in_3d.plane, share)
        in_3d = replace(
            last.in_3d, plane=plane, waves=_mix(first.in_3d.waves, last.in_3d.waves, share)
        )
    return replace(
        last,
        in_3d=in_3d,
        displacement=_mix(first.displacement, last.displacement, share),
        pore_pressure=_mix(first_pore_pressure, last.pore_pressure, share),
        stress_change=_mix(first.stress_change, last.stress_change, share),
        strut_forces=_mix(first.strut_forces, last.strut_forces, share),
        strut_loads=_mix(first.strut_loads, last.strut_loads, share),
        contacts=replace(
            last.contacts,
            gap=_mix(first.contacts.gap, last.contacts.gap, share),
            slip=_mix(first.contacts.slip, last.contacts.slip, share),
        ),
        soil_fields={
            name: np.where(is_same, _mix(first.soil_fields[name], values, share), values)
            for name, values in last.soil_fields.items()
        },
        heave_pressure=last.heave_pressure if np.isnan(heave_pressure) else heave_pressure,
    )
