"""Shapes that cover one another in a way that the mesh cannot hold.

An element belongs to one structure and one region, the last listed, for the whole analysis.
"""

from collections.abc import Iterator
from itertools import combinations

from fem_heave.arrays import Index
from fem_heave.case import Case
from fem_heave.mesh.model import NONE


def clashes(
    case: Case, marks: list[dict[str, int]], members: list[list[int]], dug_by: Index
) -> Iterator[str]:
    """`marks` and `members` give what each outline stands for, and its pieces. `dug_by` goes by piece."""
    outlines = [(mark, set(pieces)) for mark, pieces in zip(marks, members, strict=True)]
    of_ground = [pieces for mark, pieces in outlines if mark.get("ground", NONE) != NONE]
    yield from _covered_regions(case, of_ground[len(case.layers) :])
    whole, inside = (
        {mark[name]: pieces for mark, pieces in outlines if mark.get(name, NONE) != NONE}
        for name in ("structure", "hollow")
    )
    dug_at = [region.excavate or 0 for region in case.regions]
    for (i, first), (j, second) in combinations(enumerate(case.structures), 2):
        if not (shared := whole[i] & whole[j]):
            continue
        hollow, stands = inside.get(i, set()), first.install or 0
        empty = {
            piece
            for piece in shared & hollow
            if dug_by[piece] != NONE and dug_at[dug_by[piece]] <= stands
        }
        # Rings that cut one another rightly lose their linings there.
        if (
            first.install is None
            and shared & hollow
            and (not second.hollow or whole[j] - inside[j] <= whole[i])
        ):
            yield (
                f'structures.{second.name}: reaches into the inside of "{first.name}", which is left out of the mesh. '
                f'Give "{first.name}" install = "0 d", or move the two apart.'
            )
        elif stands < (second.install or 0) and shared - empty:
            yield (
                f'structures.{second.name}: overlaps "{first.name}", which stands earlier, and would leave soil in its '
                f'place meanwhile. Move the two apart or, to build inside "{first.name}", dig a region there first.'
            )


def _covered_regions(case: Case, members: list[set[int]]) -> Iterator[str]:
    covered: set[int] = set()
    regions = [region for region in case.regions if region.material]
    for region, pieces in reversed(list(zip(regions, members, strict=True))):
        if pieces <= covered:
            yield f"regions.{region.name}.material: has no effect, since later regions cover it all. List it last."
        covered |= pieces
