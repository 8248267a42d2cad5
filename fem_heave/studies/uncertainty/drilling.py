"""The pipes of a group, as they stray from where the case puts them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from fem_heave.arrays import Array, Index, Mask
from fem_heave.case import Case
from fem_heave.case.checks.consistency import modelled_pipes
from fem_heave.case.overrides import dotted, key_parts
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.errors import suggest
from fem_heave.studies.plan import StudyMistake
from fem_heave.studies.schema import Deviation

_LAYOUT_KEYS = ("at", "circle", "line", "deviation")
# Pipes further apart than this many times the widest spacing along their line lie on two lines,
# or at the two ends of one.
_NEIGHBOURLY = 1.5


class Drilling:
    def __init__(self, case: Case, deviation: Deviation, varied_keys: Sequence[str]) -> None:
        """`varied_keys` are the other keys that the study varies."""
        number = _group_number(case, deviation.pipes)
        _refuse_varied_layout(deviation.pipes, number, varied_keys)
        assert case.domain
        self._pipes = case.pipes[number]
        self._deviation = deviation.sd
        self._planned = self._pipes.centres[modelled_pipes(case, number)]

        # Each mirror's axis, and its place on that axis.
        places = [SIDE_PLACES[side] for side in case.symmetry_sides]
        self._mirrors = [(axis, case.domain.outline.bounds[end, axis]) for end, axis in places]
        # A pipe on a mirror can only slide along it.
        self._free: Mask = np.ones(self._planned.shape, bool)
        for axis, place in self._mirrors:
            self._free[:, axis] &= self._clear_of(axis, place)
        if not self._free.any():
            raise StudyMistake(
                f'study.deviation: mirrors hold "{deviation.pipes}" in place. '
                "Model the whole section."
            )
        self._neighbours = self._find_neighbours()

    @property
    def freedoms(self) -> int:
        return int(self._free.sum())

    def drilled(self, quantiles: Array) -> Array:
        """The centres, to a micrometre, for a quantile of each freedom."""
        centres = self._planned.copy()
        centres[self._free] += stats.norm.ppf(quantiles, scale=self._deviation).round(6)
        return centres

    def measures(self, centres: Array) -> dict[str, float]:
        """A few numbers that stand for all the offsets, in the table and the ranking of inputs."""
        name = self._pipes.name
        shift_x, shift_y = (centres - self._planned).mean(axis=0)
        measures = {
            f"mean shift of {name} in x (m)": float(shift_x),
            f"mean shift of {name} in y (m)": float(shift_y),
        }
        if len(self._neighbours):
            pairs = self._with_images(centres)[self._neighbours]
            gaps = np.linalg.norm(pairs[:, 0] - pairs[:, 1], axis=1)
            measures[f"widest gap in {name} (m)"] = float(gaps.max())
        return measures

    def overrides(self, centres: Array) -> dict[str, Any]:
        """The layout is removed, and the centres are listed in its place."""
        changes = dict.fromkeys(self._pipes.given(*_LAYOUT_KEYS)) | {"at": centres.tolist()}
        return {dotted("pipes", self._pipes.name, key): value for key, value in changes.items()}

    def _clear_of(self, axis: int, place: float) -> Mask:
        return np.asarray(np.abs(self._planned[:, axis] - place) > self._pipes.diameter / 2)

    def _with_images(self, centres: Array) -> Array:
        """The centres, then their images in each mirror."""
        parts = [centres]
        for axis, place in self._mirrors:
            images = centres[self._clear_of(axis, place)]
            images[:, axis] = 2 * place - images[:, axis]
            parts.append(images)
        return np.vstack(parts)

    def _find_neighbours(self) -> Index:
        """The pairs of pipes that are to close a gap, as rows of `_with_images`.

        Two pipes are neighbours if no third is nearer to both. The shortest links that join the
        pipes would not do: they leave out the widest gap of a ring.
        """
        count = len(self._planned)
        if count < 2:
            return np.zeros((0, 2), int)
        points = self._with_images(self._planned)
        distances = cdist(points, points).round(9)  # so that equal spacings tie
        widest_spacing = minimum_spanning_tree(distances[:count, :count]).max()
        reach = (
            np.inf if self._pipes.circle and not self._mirrors else _NEIGHBOURLY * widest_spacing
        )
        pairs = []
        for one in range(count):
            nearest_third = np.maximum(distances[one], distances).min(axis=1)
            others = np.flatnonzero(distances[one] <= np.minimum(nearest_third, reach))
            pairs += [(one, other) for other in others if other > one]
        return np.array(pairs)


def _group_number(case: Case, name: str) -> int:
    names = [pipes.name for pipes in case.pipes]
    if name not in names:
        raise StudyMistake(f'study.deviation: there are no pipes "{name}". {suggest(name, names)}')
    number = names.index(name)
    if case.domain is None or not len(case.pipes[number].centres):
        raise StudyMistake(
            f'study.deviation: "{name}" has no single pipes to move. '
            "Use the layout at, circle or line."
        )
    return number


def _refuse_varied_layout(name: str, number: int, varied_keys: Sequence[str]) -> None:
    """The drilled centres replace the layout, so such a key would silently have no effect."""
    for key in varied_keys:
        parts = key_parts(key)
        of_group = parts[:2] in (["pipes", name], ["pipes", str(number + 1)])
        if of_group and set(parts[2:3]) & set(_LAYOUT_KEYS):
            raise StudyMistake(
                f'study.vary: {key} moves the pipes "{name}", which study.deviation moves too. '
                "Remove one of the two."
            )
