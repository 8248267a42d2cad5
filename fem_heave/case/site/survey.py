"""Where the freeze pipes really are: from a table of positions, or from a drilling survey."""

from typing import Annotated

from fem_heave.arrays import Array
from fem_heave.case.values.data_file import DataFile, refusals_as_mistakes
from fem_heave.case.values.fields import NOT_NEGATIVE, Bearing, Context, Length, key


class Survey(DataFile):
    """The pipes as drilled. See [data files](data-files.md#pipe-surveys)."""

    depth: Annotated[Length, NOT_NEGATIVE] | None = key(
        "The measured depth along the holes at which the section cuts a drilling survey.", None
    )
    north: Bearing | None = key(
        "The angle from the case's y axis to the survey's north, clockwise. Default: 0.", None
    )

    def drilled(self, group: str, design: Array, context: Context) -> list[list[float]]:
        """A pipe that the file does not list stays where it was designed."""
        positions: list[list[float]] = context.resolved.resolve(
            f"survey of {group}", self, lambda: self._read(design, context).tolist()
        )
        return positions

    def _read(self, design: Array, context: Context) -> Array:
        from fem_heave.readers.tables.surveys import SurveySettings, read_survey

        settings = SurveySettings(self.unit, self.depth, self.north)
        with refusals_as_mistakes():
            drilled, source = read_survey(self.file, self.options(), settings, design)
        context.log.add(source)
        return drilled
