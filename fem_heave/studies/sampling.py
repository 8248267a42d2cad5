"""Samples of uncertain constants and of pipe deviation."""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist
from scipy.special import ndtri
from scipy.stats import qmc

from fem_heave.arrays import Array, Mask
from fem_heave.case import Case
from fem_heave.case.consistency import modelled_pipes
from fem_heave.errors import suggest
from fem_heave.studies.plan import Mistake, Variation
from fem_heave.studies.quantities import dotted, with_unit
from fem_heave.studies.schema import Deviation, Uncertain, Uncertainty


def sample(study: Uncertainty, case: Case) -> list[Variation]:
    groups = [_Drilling(case, deviation) for deviation in study.deviation]
    ends = np.cumsum([len(study.vary), *(group.free.sum() for group in groups)])
    if study.sampling == "sobol" and ends[-1] > qmc.Sobol.MAXDIM:
        raise Mistake('study.sampling: there are too many inputs for Sobol samples. Use "latin_hypercube".')
    sampler = qmc.Sobol if study.sampling == "sobol" else qmc.LatinHypercube
    variations = []
    for number, shares in enumerate(sampler(int(ends[-1]), seed=study.seed).random(study.samples), 1):
        variation = Variation(f"sample {number}", {}, {})
        constants, *strays = np.split(shares.clip(1e-9, 1 - 1e-9), ends[:-1])
        for vary, share in zip(study.vary, constants, strict=True):
            # Rounded, so that the table holds the very value that was run.
            value, unit = float(f"{quantile(vary, share):.7g}"), vary.parameters[2]
            variation.inputs[with_unit(vary.key, unit)] = value
            variation.overrides[vary.key] = f"{value!r} {unit}" if unit else value
        for group, stray in zip(groups, strays, strict=True):
            centres = group.drilled(stray)
            variation.inputs.update(group.measures(centres))
            variation.overrides.update(group.overrides(centres))
        variations.append(variation)
    return variations


def quantile(vary: Uncertain, share: float) -> float:
    first, second, _ = vary.parameters
    if vary.uniform:
        return first + share * (second - first)
    if vary.normal:
        return float(first + second * ndtri(share))
    variance = np.log1p((second / first) ** 2)
    return float(first * np.exp(np.sqrt(variance) * ndtri(share) - variance / 2))


class _Drilling:
    """The pipes of a group, which stray from where the case puts them."""

    def __init__(self, case: Case, deviation: Deviation) -> None:
        names = [pipes.name for pipes in case.pipes]
        if deviation.pipes not in names:
            raise Mistake(f'study.deviation: there are no pipes "{deviation.pipes}". {suggest(deviation.pipes, names)}')
        self._pipes, self._sd = case.pipes[names.index(deviation.pipes)], deviation.sd
        if case.domain is None or not len(self._pipes.centres):
            raise Mistake(
                f'study.deviation: "{deviation.pipes}" has no single pipes to move. Use the layout at, circle or line.'
            )
        self._centres = self._pipes.centres[modelled_pipes(case, names.index(deviation.pipes))]
        # A pipe on a mirror can only slide along it.
        self.free: Mask = np.ones(self._centres.shape, bool)
        for side in case.symmetry_sides:
            axis = int(side in ("bottom", "top"))
            place = case.domain.outline.bounds[int(side in ("right", "top")), axis]
            self.free[:, axis] &= np.abs(self._centres[:, axis] - place) > self._pipes.diameter / 2
        if not self.free.any():
            raise Mistake(f'study.deviation: mirrors hold "{deviation.pipes}" in place. Model the whole section.')

    def drilled(self, shares: Array) -> Array:
        centres = self._centres.copy()
        centres[self.free] += (self._sd * ndtri(shares)).round(6)
        return centres

    def measures(self, centres: Array) -> dict[str, float]:
        """A few numbers that stand for all the offsets, in the table and in the ranking of inputs."""
        name, shift = self._pipes.name, (centres - self._centres).mean(axis=0)
        measures = {f"mean shift of {name} in {axis} (m)": float(each) for axis, each in zip("xy", shift, strict=True)}
        if len(centres) > 1:
            measures[f"widest gap in {name} (m)"] = float(minimum_spanning_tree(cdist(centres, centres)).max())
        return measures

    def overrides(self, centres: Array) -> dict[str, Any]:
        changes: dict[str, Any] = dict.fromkeys(self._pipes.given("circle", "line", "deviation"))
        return {
            dotted("pipes", self._pipes.name, key): value for key, value in (changes | {"at": centres.tolist()}).items()
        }
