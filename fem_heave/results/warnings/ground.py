"""Where the ground went beyond what the model's laws cover, or beyond what it can bear."""

from collections.abc import Iterator

import numpy as np

from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.extremes import FAILING_CREEP, Extremes
from fem_heave.results.summary import Notice
from fem_heave.results.warnings.notices import notice

# Pa. Roughly the long-term shear strength of frozen soil at −10 °C.
_FROZEN_STRENGTH = 3e6
# Of the volume that froze. Some always freezes fast and at odd stresses, next to the pipes.
_NOTABLE_VOLUME_SHARE = 0.05
# As shares of the frozen area. Less is local, and changes no headline figure.
_NOTABLE_TENSION_SHARE = 0.2
_NOTABLE_CAVITATION_SHARE = 0.01
_NOTABLE_CREEP_SHARE = 0.02
# Laboratory tests take a specimen as failed well before this strain.
_FAILING_STRAIN = 0.3


def ground_warnings(stage: Stage, extremes: Extremes) -> Iterator[Notice]:
    frozen_area = extremes.most_frozen @ stage.grid.areas
    if np.isfinite(extremes.wall_yielded_day):
        x, y = extremes.wall_yielded_at
        yield notice("wall_yielded", day=extremes.wall_yielded_day, x=x, y=y)
    if np.isfinite(extremes.face_thawed_day):
        x, y = extremes.face_thawed_at
        yield notice("face_thaws", day=extremes.face_thawed_day, x=x, y=y)
    if extremes.short_steps:
        is_only_unsettled = extremes.unsettled_steps == extremes.short_steps
        wording = {"variant": "unsettled"} if is_only_unsettled else {}
        yield notice(
            "not_converged",
            count=extremes.short_steps,
            first=extremes.first_short_day,
            last=extremes.last_short_day,
            force=extremes.force_error,
            water=extremes.water_error,
            movement=extremes.movement_error,
            **wording,
        )
    yield from _of_heave_laws(stage, extremes)
    if extremes.frozen_shear > _FROZEN_STRENGTH:
        yield notice("frozen_stress", stress=extremes.frozen_shear / 1e6)
    if extremes.tension_area > _NOTABLE_TENSION_SHARE * frozen_area:
        yield notice("soil_tension", area=extremes.tension_area)
    if extremes.cavitation_area > _NOTABLE_CAVITATION_SHARE * frozen_area:
        x, y = extremes.lowest_pore_pressure_at
        pressure = extremes.lowest_pore_pressure / 1e3
        yield notice("cavitation", day=extremes.cavitation_day, pressure=pressure, x=x, y=y)
    if extremes.yield_strain.max() > _FAILING_STRAIN:
        x, y = stage.grid.centroids[extremes.yield_strain.argmax()]
        yield notice("large_yield", x=x, y=y, strain=extremes.yield_strain.max())
    if extremes.crept_area > _NOTABLE_CREEP_SHARE * frozen_area:
        x, y = extremes.crept_at
        area, day = extremes.crept_area, extremes.crept_day
        yield notice("large_creep", area=area, strain=FAILING_CREEP, day=day, x=x, y=y)
    if np.isfinite(extremes.cracked_day):
        yield notice("cracked_core", day=extremes.cracked_day)


def _of_heave_laws(stage: Stage, extremes: Extremes) -> Iterator[Notice]:
    doubtful = {
        "large_strain": extremes.volume_at_large_strain,
        "untested_stress": extremes.volume_at_untested_stress,
        "untested_rate": extremes.volume_at_untested_rate,
    }
    for number, name in enumerate(stage.case.materials):
        whole = extremes.volume_frozen[number]
        for code, volumes in doubtful.items():
            if volumes[number] > _NOTABLE_VOLUME_SHARE * whole:
                yield notice(code, material=name, share=volumes[number] / whole)
