"""Takes a folder for a study or a calibration, which may hold another kind of work."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from fem_heave.batch.cache import RunCache
from fem_heave.errors import InputError
from fem_heave.results.store.folder import Folder, Kind


class OutputFolder:
    """Making one deletes nothing. It refuses a folder that could not be written without loss."""

    def __init__(
        self,
        folder: Folder,
        kind: Kind,
        outputs: Collection[str],
        inputs: Iterable[Path],
        overwrite: bool,
    ) -> None:
        """`outputs` are the names to be written, and `inputs` the files that the runs read."""
        folder.reserve_for(kind, overwrite)
        self._folder = folder
        self._foreign = folder.foreign_to(kind)
        self._replaced = self._foreign.union(outputs)
        self.cache = RunCache(folder)

        for name in outputs:
            folder.check_free(name)
        needed = {path.resolve() for path in inputs}
        for name in sorted(self._replaced):
            if (folder.path / name).resolve() in needed:
                raise InputError(
                    f"{folder.path / name}: is an input, and would be replaced. "
                    "Choose another folder with -o."
                )
        folder.check_replaceable(self._replaced)

    def remove_other_work(self) -> None:
        """Call it once the inputs have been accepted, and before the outputs are written."""
        self._folder.check_replaceable(self._replaced)
        doomed = self._foreign - self.cache.files_in_use
        self._folder.remove(*doomed)
        for subfolder in {Path(name).parent for name in doomed} - {Path()}:
            with suppress(OSError):  # it still holds something
                (self._folder.path / subfolder).rmdir()
