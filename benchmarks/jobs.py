"""How far the jobs' headline figures move when refined, and whether `run --accuracy` covers that.

    python benchmarks/jobs.py [EXAMPLE ...]

Each is run with half the element size, and with the far edges twice as far away. The error band
must cover both changes together.
"""

import os
import sys
from pathlib import Path

CASES = Path(__file__).parent.parent / "cases"
JOBS = ("cross-passage", "cross-passage-along", "deep-shaft", "break-out", "pipeline")
MOST_CHANGE = 0.1


def refine(job):
    import numpy as np

    from fem_heave import load_case
    from fem_heave.batch.pool import Pool
    from fem_heave.batch.result import FailedRun
    from fem_heave.report.verdict.headlines import headlines
    from fem_heave.studies.convergence.accuracy import accuracy_factors, with_bands
    from fem_heave.studies.convergence.aspects import DOMAIN, MESH
    from fem_heave.studies.convergence.plan import refined

    case = load_case(CASES / f"{job}.toml")
    factors = accuracy_factors(case)
    variations = [refined(case, MESH, 2), refined(case, DOMAIN, 2), {}]
    with Pool(case) as pool:
        runs = pool.run(variations + [refined(case, *each) for each in factors.items()])
    if failures := [run.reason for run in runs if isinstance(run, FailedRun)]:
        print(f"{job}: FAILED: {failures[0]}")
        return
    halved, doubled, given, *for_bands = runs
    summary = with_bands(given.summary, factors, for_bands)

    print(f"{job:<46}{'as given':>10}{'halved':>9}{'doubled':>9}{'band':>9}")
    for figure in (each.figure for each in headlines(summary)):
        size, band = figure.size(summary), summary.accuracy[figure.name].error
        if not size or not np.isfinite(size):
            continue
        changes = np.array([figure.size(run.summary) - size for run in (halved, doubled)])
        shares = "".join(f"{each / abs(size):+9.1%}" for each in changes)
        flags = "  MOVES" * bool(np.abs(changes).max() > MOST_CHANGE * abs(size))
        flags += "  NOT COVERED" * (band is None or not abs(changes.sum()) <= band)
        print(f"  {figure.name:<44}{size:10.4g}{shares}{(band or np.nan) / abs(size):9.1%}{flags}")


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for each in sys.argv[1:] or JOBS:
        refine(each)
