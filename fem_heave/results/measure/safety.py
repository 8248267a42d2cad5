"""The figures of a mechanism of collapse."""

from collections.abc import Iterator

import numpy as np

from fem_heave.arrays import Array
from fem_heave.results.measure.gauge import mean
from fem_heave.results.measure.stress import principal_strains
from fem_heave.results.snapshot import Mechanism
from fem_heave.results.store.names import mechanism_name
from fem_heave.results.summary import Safety
from fem_heave.units import DAY


def shear_strain(mechanism: Mechanism) -> Array:
    """The greatest in each element."""
    strains = principal_strains(mechanism.stage.quadratic, mechanism.movement)
    return np.asarray(np.ptp(strains, axis=1) * mechanism.stage.present)


def safety_of(mechanism: Mechanism) -> Safety:
    stage, day = mechanism.stage, mechanism.time / DAY
    x = y = frozen_share = undrained_share = None
    if not mechanism.stands:
        x, y = stage.quadratic.points[np.linalg.norm(mechanism.movement, axis=1).argmax()]
        shearing = shear_strain(mechanism) * stage.grid.volumes
        frozen_share = mean(1.0 * mechanism.frozen, shearing)
        undrained_share = mean(1.0 * mechanism.undrained, shearing)
    materials = list(stage.case.materials)
    return Safety(
        day=day,
        factor=mechanism.factor,
        is_lower_bound=mechanism.stands,
        is_by_movement=mechanism.is_by_movement and not mechanism.stands,
        x_m=x,
        y_m=y,
        frozen_share=frozen_share,
        elastic=list(_elastic_soils(mechanism)),
        file=mechanism_name(day),
        undrained=[materials[each] for each in np.unique(stage.material[mechanism.undrained])],
        undrained_share=undrained_share,
    )


def _elastic_soils(mechanism: Mechanism) -> Iterator[tuple[str, str]]:
    stage = mechanism.stage
    for number, soil in stage.case.soils.items():
        frozen = mechanism.frozen[stage.soil & (stage.material == number)]
        for phase, is_there in (("unfrozen", not frozen.all()), ("frozen", frozen.any())):
            if is_there and not getattr(soil, phase).has_strength:
                yield list(stage.case.materials)[number], phase
