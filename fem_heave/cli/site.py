"""What `check` says of the site, so that a key that was misread shows before the run."""

from collections.abc import Iterator
from typing import Any

from fem_heave.case import Case
from fem_heave.mesh.drawn_works import drawn_pipes
from fem_heave.mesh.model import Mesh
from fem_heave.mesh.outline import ground_surface
from fem_heave.report.inputs import site
from fem_heave.report.inputs.derived import derived_constants, source_text, value_text
from fem_heave.report.words import Words


def site_rows(case: Case) -> list[tuple[str, str]]:
    """A level site with no works has none."""
    return [(label, text.replace("\u00a0", " ")) for label, text in _rows(case, Words())]


def site_in_words(case: Case) -> Iterator[str]:
    """The site, and then the constants that were derived from a soil's index."""
    if rows := site_rows(case):
        yield "The site, as it was read:"
    yield from (f"  {label}: {text}" for label, text in rows)
    say, constants = Words(), list(derived_constants(case))
    if constants:
        yield "Derived from index, and not measured:"
    for key, _, constant in constants:
        value = value_text(constant, say).replace("\u00a0", " ")
        yield f"  {key} = {value}\n      {source_text(constant, say)}"


def pipes_and_surface(case: Case, mesh: Mesh) -> dict[str, Any]:
    """For JSON: the pipes as drilled, and the range of the ground's level."""
    pipes = {}
    for number, group in enumerate(case.pipes):
        centres = drawn_pipes(case, mesh, number) if case.mesh.file else group.centres
        is_smeared = group.wall or group.name in mesh.pipe_curves
        pipes[group.name] = {
            "count": None if is_smeared else len(centres),
            "at": [] if is_smeared else centres.tolist(),
        }
    levels = ground_surface(case, mesh).across(tuple(mesh.bounds[:, 0]))[:, 1]
    return {"pipes": pipes, "surface": {"lowest": levels.min(), "highest": levels.max()}}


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
