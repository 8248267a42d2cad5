"""The runs of an uncertainty study: samples of uncertain constants and of pipe deviation."""

from functools import partial
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats import qmc

from fem_heave.case import Case
from fem_heave.studies.plan import Plan, StudyMistake, Variation
from fem_heave.studies.quantities import with_unit
from fem_heave.studies.schema import Uncertain, Uncertainty
from fem_heave.studies.uncertainty.drilling import Drilling
from fem_heave.studies.uncertainty.findings import conclude

# A quantile of exactly 0 or 1 is infinite. This is six standard deviations out.
_LEAST_QUANTILE = 1e-9
# Two pipes that stray into each other now and then are no fault of the study's. More invalid
# samples than this would reach past the 5th or the 95th percentile.
_REFUSABLE_SHARE = 0.05


def plan_uncertainty(study: Uncertainty, case: Case) -> Plan:
    varied_keys = [vary.key for vary in study.vary]
    groups = [Drilling(case, deviation, varied_keys) for deviation in study.deviation]
    # The columns of the design: one for each key, then one for each way that a pipe can stray.
    widths = [len(study.vary), *(group.freedoms for group in groups)]
    if study.sampling == "sobol" and sum(widths) > qmc.Sobol.MAXDIM:
        raise StudyMistake(
            'study.sampling: there are too many inputs for Sobol samples. Use "latin_hypercube".'
        )
    sampler = qmc.Sobol if study.sampling == "sobol" else qmc.LatinHypercube
    quantiles = sampler(sum(widths), seed=study.seed).random(study.samples)
    quantiles = quantiles.clip(_LEAST_QUANTILE, 1 - _LEAST_QUANTILE)
    of_keys, *of_groups = np.split(quantiles, np.cumsum(widths)[:-1], axis=1)

    variations = [Variation(f"sample {number + 1}", {}, {}) for number in range(study.samples)]
    for vary, column in zip(study.vary, of_keys.T, strict=True):
        _, _, unit = vary.parameters
        for variation, drawn in zip(variations, _distribution(vary).ppf(column), strict=True):
            value = float(f"{drawn:.7g}")  # so that the table holds the very value that was run
            variation.inputs[with_unit(vary.key, unit)] = value
            variation.overrides[vary.key] = f"{value!r} {unit}" if unit else value
    for group, rows in zip(groups, of_groups, strict=True):
        for variation, row in zip(variations, rows, strict=True):
            centres = group.drilled(row)
            variation.inputs.update(group.measures(centres))
            variation.overrides.update(group.overrides(centres))
    refusable = int(_REFUSABLE_SHARE * study.samples)
    return Plan(variations, partial(conclude, study, case), refusable=refusable)


def _distribution(vary: Uncertain) -> Any:
    if vary.uniform:
        low, high, _ = vary.parameters
        return stats.uniform(low, high - low)
    mean, deviation, _ = vary.parameters
    if vary.normal:
        return stats.norm(mean, deviation)
    # The mean and deviation are those of the value, and SciPy wants those of its logarithm.
    log_variance = np.log1p((deviation / mean) ** 2)
    return stats.lognorm(np.sqrt(log_variance), scale=mean * np.exp(-log_variance / 2))
