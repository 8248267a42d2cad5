"""Fits parameters to the readings so far, and forecasts the rest of the job."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fem_heave.analysis.meshing import build_mesh
from fem_heave.arrays import Array
from fem_heave.batch.cache import RunCache
from fem_heave.batch.pool import Pool
from fem_heave.batch.result import FailedRun, SolvedRun
from fem_heave.calibration import cautions
from fem_heave.calibration.band import AxisEnd, Ensemble, axis_ends
from fem_heave.calibration.covariance import Covariance, confounded, covariance_of_fit
from fem_heave.calibration.days import conclusive, forecast_days
from fem_heave.calibration.forecast import forecast_sensor
from fem_heave.calibration.misfit import Misfit
from fem_heave.calibration.outcome import Calibration, FittedParameter
from fem_heave.calibration.parameters import Parameter
from fem_heave.calibration.peaks import forecast_results
from fem_heave.calibration.search import search
from fem_heave.calibration.trials import TrialRuns
from fem_heave.case import Case
from fem_heave.errors import SolverError
from fem_heave.monitoring.notices import wrong_reference
from fem_heave.monitoring.prediction import predict
from fem_heave.monitoring.readings import read_instruments

# In finite-difference steps. SciPy's solver nears a bound, but never quite reaches it.
_AT_BOUND = 0.1
# An interval that fills more of the bounds than this has learnt little from the readings.
_WIDEST_INTERVAL = 0.7


def calibrate(
    case: Case,
    parameters: Sequence[Parameter],
    *,
    until: float = math.inf,
    cache: RunCache | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int], None] | None = None,
) -> Calibration:
    """Readings after day `until` are held back, to test the forecast.

    `on_progress` is given the number of runs so far.
    """
    if not case.monitoring:
        raise case.refusal(
            "monitoring: is missing. Add a [[monitoring]] table that names the readings."
        )
    named, skipped = read_instruments(case)
    instruments = [each for each in named if len(each.days)]
    profiles = any(each.depths is not None or each.target.quantity.local for each in instruments)
    # One mesh throughout: a new one for each trial would move the results as much as the trial.
    mesh = build_mesh(case)

    with Pool(case, cache, jobs=jobs, scheduler=scheduler, mesh=mesh, profiles=profiles) as pool:
        trials = TrialRuns(pool, parameters, on_progress)
        before = _first_run(case, trials)
        _check_readings(case, Misfit(case, instruments, before, until), before, len(parameters))
        fit = search(trials, lambda run: Misfit(case, instruments, run, until))
        slopes = fit.slopes * ~fit.erratic
        covariance = covariance_of_fit(
            fit.misses, slopes, fit.misfit.series, fit.misfit.span, trials.prior_deviations
        )
        best = trials.solved_at(fit.position)
        ensemble = Ensemble(before, best, _runs_on_axes(case, trials, fit.position, covariance))
        days = forecast_days(ensemble, lambda steps: trials.at([fit.position + s for s in steps]))

    fitted = list(_fitted(trials, fit.position, covariance))
    groups = [[parameters[number].key for number in group] for group in confounded(slopes)]
    set_aside = fit.misfit.set_aside
    sensors = [
        forecast_sensor(case, each, set_aside[each.name], ensemble, until) for each in instruments
    ]
    kept = [each.only(~set_aside[each.name]) if len(each.days) else each for each in named]
    results = forecast_results(ensemble)
    return Calibration(
        fitted=fitted,
        correlation=covariance.correlation,
        confounded=groups,
        last_day=fit.misfit.last_day,
        readings=fit.misfit.readings,
        effective_readings=covariance.effective_readings,
        converged=fit.converged,
        runs=len(trials),
        sensors=sensors,
        results=results,
        days=days,
        summary=best.summary,
        warnings=[
            *(each.conclusion for each in conclusive(days) if each.is_doubtful),
            *cautions.about_search(trials, fit.converged),
            *cautions.about_parameters(fitted, groups),
            *cautions.about_forecasts(sensors, results),
            *cautions.about_outliers(sensors),
            *cautions.about_baselines(sensors),
            *cautions.about_readings(case, kept, best),
            *(notice.message for notice in best.summary.warnings),
        ],
        skipped=skipped,
    )


def _first_run(case: Case, trials: TrialRuns) -> SolvedRun:
    (run,) = trials.at([np.zeros(len(trials.parameters))])
    if isinstance(run, FailedRun):
        raise SolverError(f"{case.path}: the case fails with its own constants. {run.reason}")
    return run


def _check_readings(case: Case, misfit: Misfit, before: SolvedRun, unknowns: int) -> None:
    if len(misfit) <= unknowns:
        raise case.refusal(
            f"monitoring: {len(misfit)} usable readings are too few to fit {unknowns} of the "
            "constants. Check that the readings fall within the analysis and before --until."
        )
    # Least squares would bend the parameters to make up for a wrong zero.
    offsets = [
        f"monitoring: {doubt.message}"
        for instrument in misfit.instruments
        for doubt in wrong_reference(instrument, predict(instrument, before))
        if doubt.code == "offset"
    ]
    if offsets:
        raise case.refusal(*offsets)


def _runs_on_axes(
    case: Case, trials: TrialRuns, position: Array, covariance: Covariance
) -> list[list[AxisEnd]]:
    places = axis_ends(position, covariance)
    runs = trials.at(places)
    axes: list[list[AxisEnd]] = [[] for _ in position]
    for number, (place, run) in enumerate(zip(places, runs, strict=True)):
        if isinstance(run, SolvedRun):
            axes[number // 2].append(AxisEnd(place - position, run))
    if not all(axes):
        reason = next(run.reason for run in runs if isinstance(run, FailedRun))
        raise SolverError(
            f"{case.path}: the runs for the forecast's band failed. {reason} Narrow the bounds."
        )
    return axes


def _fitted(
    trials: TrialRuns, position: Array, covariance: Covariance
) -> Iterator[FittedParameter]:
    half_widths = covariance.coverage_factor * covariance.deviations
    room = np.minimum(position - trials.low, trials.high - position)
    determined = 2 * half_widths < _WIDEST_INTERVAL * (trials.high - trials.low)
    for number, parameter in enumerate(trials.parameters):
        yield FittedParameter(
            parameter,
            value=parameter.value(position[number]),
            low=parameter.value(position[number] - half_widths[number]),
            high=parameter.value(position[number] + half_widths[number]),
            at_bound=bool(room[number] < _AT_BOUND),
            determined=bool(determined[number]),
        )
