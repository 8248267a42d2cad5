"""What stood before day 0, and so calls for the site to be brought to rest."""

from fem_heave.arrays import Mask
from fem_heave.case.site.ground import BEFORE
from fem_heave.mesh.outline import is_level
from fem_heave.mesh.stage import Stage


def has_past(stage: Stage) -> bool:
    """If not, the site keeps its k0 stress. Any of its stages gives the same answer."""
    case = stage.case
    standing = [each for each in case.structures if each.install is None]
    reasons = (
        case.has_weight and not is_level(case, stage.mesh),
        any(edge.standing_pressure for edge in case.boundaries.values()),
        any(region.excavate == BEFORE for region in case.regions),
        any(strut.install is None for strut in case.struts),
        any(each.relaxation is not None or each.contact for each in standing),
        any(each.allowable and each.allowable.totals for each in standing),
        weighed_solids(stage).any(),
    )
    return case.mechanical and any(reasons)


def weighed_solids(stage: Stage) -> Mask:
    """The elements of solid structures that stood before day 0, and state their weight."""
    case = stage.case
    weighed = [
        case.has_weight
        and structure.install is None
        and case.materials[structure.material].unit_weight is not None
        and not stage.is_hollow(number)
        for number, structure in enumerate(case.structures)
    ]
    return stage.of_structures(weighed)


def carries_known_load(stage: Stage, number: int) -> bool:
    """Whether a structure's stress on day 0 is worked out, and not only its changes."""
    structure = stage.case.structures[number]
    if structure.install is not None or not has_past(stage):
        return False
    return structure.relaxation is not None or not stage.is_hollow(number)
