"""A run whose outputs, summary and checkpoints go to a folder as they come."""

import time
from collections.abc import Callable
from contextlib import suppress

from fem_heave.analysis import checkpoint
from fem_heave.analysis.march import MeasuredStep, advise, conclude, march
from fem_heave.analysis.observe import observe
from fem_heave.analysis.simulation import Simulation
from fem_heave.case import Case, changes
from fem_heave.errors import SolverError
from fem_heave.fem.solver import thread_count
from fem_heave.mesh.model import Mesh
from fem_heave.results.assess.summarise import library_versions, summarise
from fem_heave.results.measure.recorder import Recorder
from fem_heave.results.store.folder import FileInUse, Folder
from fem_heave.results.store.names import CHECKPOINT, SUMMARY
from fem_heave.results.store.stored_case import store_case
from fem_heave.results.store.writer import Writer
from fem_heave.results.summary import Progress, Status, Summary
from fem_heave.units import DAY

_UNFINISHED = "The run has not finished. If it is no longer going, continue it with --resume."
# Of a run's time, what may go on saving its state.
_CHECKPOINT_SHARE = 0.02


def load_libraries() -> None:
    """Does ahead what the first output would have to wait for."""
    import meshio  # noqa: F401

    for record in (Progress, Summary):
        record.model_rebuild()
    library_versions()


class StoredRun:
    def __init__(self, case: Case, mesh: Mesh | None, folder: Folder, started: float) -> None:
        """Without a `mesh`, it goes on from the folder's checkpoint."""
        saved = None
        if mesh is None:
            saved = checkpoint.load(folder.path, case)
            mesh = saved.mesh
        simulation = Simulation(case, mesh)
        simulation.stopwatch.seconds["mesh"] = time.perf_counter() - started
        self._simulation, self._case = simulation, simulation.case
        self._folder, self._started = folder, started
        self._state = saved.state if saved else simulation.initial_state()
        self._recorder = Recorder(simulation.stages, observe(simulation, self._state))
        self._advice = advise(self._case, simulation.mesh)
        self._digests = changes.fingerprints(case, changes.CHECKPOINT)
        self._writer = Writer(folder, saved.written if saved else None)
        if saved:
            saved.restore(self._recorder)
        self._stale = {"report.html"} if saved else set(folder.written)
        self._published_day = self._next_checkpoint = 0.0

    def to_the_end(self, progress: Callable[[float], None] | None) -> None:
        simulation, path = self._simulation, self._folder.path
        # Only the ground's factorisations leave the interpreter free for long enough.
        solve_ahead = self._case.mechanical and thread_count() > 1
        # Once more, since meshing takes a while and nothing has been changed yet.
        self._folder.check_replaceable(self._folder.written)
        try:
            self._begin()
            for step in march(simulation, self._recorder, self._state, solve_ahead):
                with simulation.stopwatch("results"):
                    self._store(step)
                if progress:
                    progress(step.state.time / self._case.analysis.duration)
            self._publish(conclude(simulation, self._recorder, self._advice), "complete", "")
        except SolverError as failure:
            with suppress(OSError):
                self._publish(self._summary_so_far(), "failed", str(failure))
            kept = f"The results up to day {self._published_day:g} are in {path}."
            raise SolverError(f"{self._case.path}: {failure} {kept}") from None
        except FileInUse as error:
            kept = f"Results up to day {self._published_day:g} are kept: continue with --resume."
            raise SolverError(f"{error} {kept}") from None
        except (OSError, MemoryError) as error:
            cause = getattr(error, "strerror", None) or "out of memory"
            raise SolverError(
                f"{path}: the run stopped on day {self._recorder.last.time / DAY:g} ({cause}). "
                f"Results up to day {self._published_day:g} are kept. "
                "Make room, then continue with --resume."
            ) from None

    def _begin(self) -> None:
        """Whenever this is cut short, the folder says that it is incomplete."""
        self._folder.remove(*self._stale & {CHECKPOINT})
        self._publish(self._summary_so_far(), "incomplete", _UNFINISHED)
        self._folder.remove(*self._stale - {SUMMARY})
        store_case(self._folder, self._case)

    def _store(self, step: MeasuredStep) -> None:
        for snapshot, reading in step.outputs:
            self._writer.add(snapshot, reading)
        for mechanism in self._recorder.last.mechanisms:
            self._writer.add_mechanism(mechanism)
        now = time.perf_counter()
        is_last = step.state.time >= self._case.analysis.duration
        if is_last or now >= self._next_checkpoint:
            self._writer.catch_up()
            written = self._writer.written
            checkpoint.save(self._folder, step.state, self._recorder, written, self._digests)
            if not is_last:
                self._publish(self._summary_so_far(), "incomplete", _UNFINISHED)
            self._next_checkpoint = now + (time.perf_counter() - now) / _CHECKPOINT_SHARE

    def _summary_so_far(self) -> Progress:
        if self._recorder.has_begun:
            return summarise(self._recorder, self._advice, finished=False)
        duration = self._case.analysis.duration / DAY
        return Progress(title=self._case.title, time_d=0.0, duration_d=duration, warnings=[])

    def _publish(self, summary: Progress, status: Status, message: str) -> None:
        if isinstance(summary, Summary):
            total = time.perf_counter() - self._started
            seconds = {**self._simulation.stopwatch.seconds, "total": total}
            rounded = {phase: round(each, 3) for phase, each in seconds.items()}
            summary = summary.model_copy(update={"seconds": rounded})
            self._writer.set_steps(self._recorder.history())
        self._writer.publish(summary, status, message)
        self._published_day = max(self._writer.written.days, default=0.0)
