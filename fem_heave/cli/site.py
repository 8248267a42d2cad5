"""What `check` says of the site, so that a key that was misread shows before the run."""

from collections.abc import Iterator

from fem_heave.case import Case
from fem_heave.report.inputs import site
from fem_heave.report.words import Words


def site_rows(case: Case) -> list[tuple[str, str]]:
    """A level site with no works has none."""
    return [(label, text.replace("\u00a0", " ")) for label, text in _rows(case, Words())]


def _rows(case: Case, say: Words) -> Iterator[site.Row]:
    if not case.is_level:
        yield from site.terrain(case, say)
    has_own_water = case.initial.pore_pressure is not None or not case.is_level
    if case.mechanical and (case.is_plan or has_own_water):
        yield site.initial_stress(case, say)
    for pipes in case.pipes:
        if pipes.at:
            yield [pipes.name, f"{len(pipes.at)} at the points given"]
    for name, stretch in case.stretches.items():
        yield [name, site.stretch_extent(stretch, say)]
    yield from site.loads(case, say)
    yield from site.works(case, say)
    yield from site.past(case, say)
    yield from site.safety_days(case, say)
    yield from site.wall_requirements(case, say)
