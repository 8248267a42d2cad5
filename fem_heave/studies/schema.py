"""The study file."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from fem_heave.case.checks.messages import describe
from fem_heave.case.limits import CASE_FILE_BYTES, MOST_ENTRIES, MOST_RUNS
from fem_heave.case.load import parse_toml
from fem_heave.case.overrides import dotted
from fem_heave.case.values.fields import (
    PAIR,
    POSITIVE,
    Context,
    File,
    Ratio,
    Size,
    Table,
    Text,
    chosen_by,
    key,
    one_of,
)
from fem_heave.errors import InputError
from fem_heave.readers.text import read_text
from fem_heave.studies.quantities import number_and_unit

FORMAT = 1
ASPECTS = ("mesh", "time", "domain")
_SOME = Field(min_length=1, max_length=MOST_ENTRIES)
_ANY = Field(max_length=MOST_ENTRIES)
# From far softer to far stiffer than any real reinforcement, in half decades.
_DEFAULT_FACTORS = [0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0]
# Fewer say nothing of a distribution.
_FEWEST_SAMPLES = 8


def _listed(given: Any) -> Any:
    if not isinstance(given, list):
        raise ValueError('must be a list. Write it in brackets, like [1, 2] or ["a", "b"].')
    return given


def _once_each(what: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{what} has {name} {count} times. Give it once.")


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a bare `initial.temperature` as a table, which must not replace the case's own."""
    for name, value in table.items():
        path = f"{prefix}.{dotted(name)}" if prefix else name
        if isinstance(value, dict):
            yield from _flattened(value, path)
        else:
            yield path, value


def _overrides(given: Any) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise ValueError('must be a table. Write it like { "mesh.size" = 0.2 }.')
    return dict(_flattened(given))


def _quantity(given: Any) -> Any:
    number_and_unit(given)
    return given


LIST = BeforeValidator(_listed)
Quantity = Annotated[Any, AfterValidator(_quantity)]
Changes = Annotated[dict[str, Any], BeforeValidator(_overrides)]
Names = Annotated[list[Text], _SOME, LIST]
Aspects = Annotated[list[Annotated[str, one_of(*ASPECTS)]], _SOME, LIST]
Factor = Annotated[Ratio, POSITIVE]
Factors = Annotated[list[Factor], Field(min_length=3, max_length=MOST_ENTRIES), LIST]
SampleCount = Annotated[int, Field(strict=True, ge=_FEWEST_SAMPLES, le=MOST_RUNS)]
Sampling = Annotated[str, one_of("latin_hypercube", "sobol")]
Seed = Annotated[int, Field(strict=True, ge=0)]


class Study(Table):
    """Keys that every kind takes."""

    kind: str = key("What is asked.")
    case: File = key("The case that is varied.")
    set: Changes = key("Keys of the case, changed for every run.", {})
    figures: Names | None = key("What to report. Default: the headline figures.", None)


class Vary(Table):
    key: Text
    values: Annotated[list[Any], Field(min_length=1, max_length=MOST_RUNS), LIST]


class Sweep(Study):
    """The keys take their values together. In a grid, they take every combination."""

    vary: Annotated[list[Vary], _SOME]

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        _once_each("vary", [each.key for each in self.vary])
        counts = [len(each.values) for each in self.vary]
        if self.kind == "sweep" and len(set(counts)) > 1:
            listed = " and ".join(map(str, counts))
            raise ValueError(
                f"the keys of a sweep move together, but have {listed} values. "
                'Give each as many, or set kind = "grid" for every combination.'
            )
        if self.kind == "grid" and math.prod(counts) > MOST_RUNS:
            raise ValueError(
                f"the grid has more runs than the limit of {MOST_RUNS:,}. "
                'Use fewer values, or sample them with kind = "uncertainty".'
            )
        return self


class Beta(Study):
    """β as tested, 1 and 1/3."""


class Reinforcement(Study):
    structure: Text = key("The structure that is stiffened.")
    factors: Factors = key("Multiples of its modulus.", _DEFAULT_FACTORS)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if any(softer >= stiffer for softer, stiffer in pairwise(self.factors)):
            raise ValueError(
                "factors must rise. List them from the softest to the stiffest, each once."
            )
        return self


class Convergence(Study):
    refine: Aspects | None = key("Default: all three.", None)


class Moments(Table):
    mean: Quantity
    sd: Quantity


class Uncertain(Table):
    """A key of the case, and its distribution."""

    key: Text
    uniform: Annotated[tuple[Quantity, Quantity], PAIR] | None = None
    normal: Moments | None = None
    lognormal: Moments | None = None

    @property
    def parameters(self) -> tuple[float, float, str]:
        """The two ends, or the mean and standard deviation; and their unit."""
        moments = self.normal or self.lognormal
        given = (moments.mean, moments.sd) if moments else self.uniform
        assert given
        (first, unit), (second, other) = map(number_and_unit, given)
        # Else sd = "10 %" beside mean = 0.8 could be 0.1 or 0.08.
        if unit != other:
            raise ValueError(
                f"{given[0]} and {given[1]} differ in unit. Write both in the same one."
            )
        return first, second, unit

    @model_validator(mode="after")
    def _check_parameters(self) -> Self:
        self.need_one_of("uniform", "normal", "lognormal")
        first, second, _ = self.parameters
        if self.uniform and first >= second:
            raise ValueError("uniform has no width. Give the lower end, then a higher one.")
        if not self.uniform and second <= 0:
            raise ValueError("sd must be above zero. Give the standard deviation.")
        if self.lognormal and first <= 0:
            raise ValueError(
                "a lognormal mean must be above zero. Use normal or uniform for this key."
            )
        return self


class Deviation(Table):
    """Each pipe of a group strays on its own, normally in x and in y."""

    pipes: Text
    sd: Size


class Uncertainty(Study):
    samples: SampleCount = key("How many runs.")
    sampling: Sampling = key("How they are spread.", "latin_hypercube")
    seed: Seed = key("Another seed gives other samples.", 0)
    vary: Annotated[list[Uncertain], _ANY] = key("The uncertain keys.", [])
    deviation: Annotated[list[Deviation], _ANY] = key("The pipes that stray.", [])

    @model_validator(mode="after")
    def _check_inputs(self) -> Self:
        if not self.vary and not self.deviation:
            raise ValueError("nothing is uncertain. Add a [[study.vary]] or a [[study.deviation]].")
        _once_each("vary", [each.key for each in self.vary])
        _once_each("deviation", [each.pipes for each in self.deviation])
        if self.sampling == "sobol" and self.samples.bit_count() > 1:
            fewer = 2 ** (self.samples.bit_length() - 1)
            raise ValueError(
                "Sobol samples are even only in powers of two. "
                f"Set samples = {fewer}, or twice that."
            )
        return self


KINDS: dict[str, type[Study]] = {
    "sweep": Sweep,
    "grid": Sweep,
    "beta": Beta,
    "reinforcement": Reinforcement,
    "convergence": Convergence,
    "uncertainty": Uncertainty,
}


class StudyFile(Table):
    format: Annotated[int, Field(strict=True, ge=1)] = key("The version of the study-file format.")
    title: Text = key("Shown in the report.", "")
    study: Annotated[Study, chosen_by("kind", KINDS)]


def load_study(path: Path) -> tuple[StudyFile, str]:
    """The checked file, and its text. Raises `InputError` with every mistake found."""
    text = read_text(path, CASE_FILE_BYTES)
    tables = parse_toml(text, path)
    if "study" not in tables and "analysis" in tables:
        raise InputError(
            f"{path}: is a case, not a study. Use fem-heave run, or name it in a study file."
        )
    if isinstance(version := tables.get("format"), int) and version > FORMAT:
        raise InputError(
            f"{path}: format: {version} is newer than this program reads ({FORMAT}). "
            "Update fem-heave."
        )
    try:
        return StudyFile.model_validate(tables, context=Context(path.parent, [], None)), text
    except ValidationError as error:
        mistakes = (f"{path}: {mistake}" for mistake in describe(error, tables))
        raise InputError("\n".join(mistakes)) from None
