"""The kinds of value a case file holds, and the base of all its tables."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)
from pydantic_core.core_schema import union_schema

from fem_heave import units
from fem_heave.case.limits import MOST_ENTRIES
from fem_heave.case.values.data_log import DataLog
from fem_heave.case.values.resolved import ResolvedInputs
from fem_heave.errors import suggest


@dataclass
class Context:
    """What a key needs to know about the rest of its file."""

    folder: Path
    materials: list[str]
    start: datetime | None
    domain_width: float | None = None
    resolved: ResolvedInputs = field(default_factory=ResolvedInputs)
    log: DataLog = field(default_factory=DataLog)


@dataclass(frozen=True)
class UnknownKey:
    """Stands in for the value of an unknown key, to carry the remedy into pydantic's list of errors."""

    remedy: str


@dataclass(frozen=True)
class Form:
    """A kind of value: how the reference describes it, what may be written, and how that is read."""

    text: str
    # For the JSON Schema: what may be written, where that is not the type that it becomes.
    accepts: tuple[Any, ...] = ()
    reader: BeforeValidator | PlainValidator | None = None

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        if self.reader is None:
            return handler(source)
        return self.reader.__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, core: Any, handler: GetJsonSchemaHandler) -> Any:
        options = [TypeAdapter(each).core_schema for each in self.accepts]
        return handler(union_schema([*options]) if options else core) | {"x-form": self.text}


@dataclass(frozen=True)
class _Chosen:
    name: str
    word: str

    def __get_pydantic_json_schema__(self, core: Any, handler: GetJsonSchemaHandler) -> Any:
        return {"allOf": [handler(core), {"properties": {self.name: {"const": self.word}}}]}


class Table(BaseModel):
    """A table of the case file. Its numbers are in SI, °C and degrees."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, arbitrary_types_allowed=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _mark_unknown_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if len(given) > MOST_ENTRIES:
            raise ValueError(
                f"has more keys than the limit of {MOST_ENTRIES:,}. Check that it is a case file."
            )
        known = [info.alias or name for name, info in cls.model_fields.items()]
        return {
            key: value if key in known else UnknownKey(suggest(key, known))
            for key, value in given.items()
        }

    def given(self, *keys: str) -> list[str]:
        """Those of `keys` that have a value."""
        return [key for key in keys if getattr(self, key) is not None]

    def need_one_of(self, *keys: str) -> None:
        if len(given := self.given(*keys)) != 1:
            found = f"has both {' and '.join(given)}" if given else "is incomplete"
            raise ValueError(f"{found}. Give exactly one of: {', '.join(keys)}.")


def key(description: str, default: Any = ..., **options: Any) -> Any:
    return Field(default, description=description, **options)


def quantity(kind: units.Kind, to_si: Callable[[Any], Any] | None = None) -> Form:
    """A number with a unit of this kind, which is converted to SI."""
    text = "ratio" if kind is units.RATIO else f"{kind.name}: a number ({kind.usual})"
    written: dict[str, Any] = {"type": ["number", "string"], "x-unit": kind.unit}
    if not kind.bare:
        text = f'{kind.name}, like "1 {kind.usual}"'
        written |= {"type": "string", "pattern": r"[^\d\s.,+-]", "examples": [f"1 {kind.usual}"]}
    reader = BeforeValidator(to_si or (lambda value: units.to_si(value, kind)))
    return Form(text, (Annotated[Any, WithJsonSchema(written)],), reader)


@dataclass(frozen=True)
class _Bounded(AfterValidator):
    """Its bounds, in SI, go into the JSON Schema too."""

    bounds: tuple[tuple[str, float], ...] = ()

    def __get_pydantic_json_schema__(self, core: Any, handler: GetJsonSchemaHandler) -> Any:
        return handler(core) | dict(self.bounds)


def within(low: float, high: float, remedy: str) -> AfterValidator:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"{value:g} is out of range. {remedy}")
        return value

    bounds = ("minimum", low), ("maximum", high)
    return _Bounded(check, tuple(each for each in bounds if math.isfinite(each[1])))


def _positive(value: float) -> float:
    if value < 1e-30:
        raise ValueError("must be above zero. Give a positive value.")
    return value


def _not_negative(value: float) -> float:
    if value < 0:
        raise ValueError("must not be negative. Give zero or a positive value.")
    return value


POSITIVE = _Bounded(_positive, (("exclusiveMinimum", 0),))
NOT_NEGATIVE = _Bounded(_not_negative, (("minimum", 0),))


def respell_choice(word: object) -> object:
    """ "Plane strain" and "plane-strain" are `plane_strain`."""
    if isinstance(word, str):
        return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", word).strip().lower())
    return word


def one_of(*choices: str) -> Form:
    def check(given: object) -> object:
        if (word := respell_choice(given)) not in choices:
            raise ValueError(f'"{given}" is not a choice here. {suggest(str(word), choices)}')
        return word

    *first, last = (f'"{word}"' for word in choices)
    return Form(f"{', '.join(first)} or {last}", (Literal[choices],), BeforeValidator(check))


def chosen_by(choice: str, tables: Mapping[str, type[Table]], default: str | None = None) -> Form:
    """A table whose other keys depend on the word under the key `choice`."""

    def parse(given: object, info: ValidationInfo) -> Table:
        if not isinstance(given, dict):
            raise ValueError("must be a table. Write it like { key = value, … }.")
        word = respell_choice(given.get(choice, default))
        if word is None:
            raise ValueError(f"{choice} is missing. Use one of: {', '.join(tables)}.")
        if not isinstance(word, str) or word not in tables:
            raise ValueError(
                f'{choice} = "{given[choice]}" is not a choice. {suggest(str(word), tables)}'
            )
        return tables[word].model_validate({**given, choice: word}, context=info.context)

    accepts = (Annotated[table, _Chosen(choice, word)] for word, table in tables.items())
    return Form("table, below", tuple(accepts), PlainValidator(parse))


def parse_date(given: object) -> datetime:
    try:
        if not isinstance(given, str | date):
            raise ValueError
        return datetime.fromisoformat(str(given).strip()).replace(tzinfo=None)
    except ValueError:
        raise ValueError(
            f'"{given}" is not a date. Write it as 2026-04-01 or 2026-04-01T09:00:00.'
        ) from None


def _name(name: str) -> str:
    if (
        not name.strip()
        or len(name) > 60
        or any(unicodedata.category(letter) == "Cc" for letter in name)
    ):
        raise ValueError("is not a usable name. Use 1 to 60 printable characters.")
    return name


def _material(name: str, info: ValidationInfo) -> str:
    assert info.context
    if name not in info.context.materials:
        raise ValueError(f'there is no material "{name}". {suggest(name, info.context.materials)}')
    return name


def _file(name: object, info: ValidationInfo) -> Path:
    assert info.context
    if not isinstance(name, str):
        raise ValueError('must be the name of a file. Write it in quotes, like "readings.csv".')
    return Path(info.context.folder, name.replace("\\", "/"))


def _pair(given: object) -> object:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError("must be a pair of values. Write it like [0, -10].")
    return given


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] == pair[1]:
        raise ValueError("has no extent. Give two different values, like [-10, 0].")
    return min(pair), max(pair)


PAIR, ASCENDING = BeforeValidator(_pair), AfterValidator(_ascending)

Length = Annotated[float, quantity(units.LENGTH), within(-1e8, 1e8, "Lengths are in metres.")]
Size = Annotated[Length, POSITIVE]
Point = Annotated[tuple[Length, Length], PAIR, Form("[x, y]")]
Span = Annotated[tuple[Length, Length], PAIR, ASCENDING, Form("[from, to]")]
Temperature = Annotated[
    float,
    quantity(units.TEMPERATURE),
    within(-273.15, 1500, "Give a temperature in °C, above absolute zero."),
]
Angle = Annotated[float, quantity(units.ANGLE), within(0, 70, "Give 0 to 70 degrees.")]
Bearing = Annotated[float, quantity(units.ANGLE), within(-360, 360, "Give an angle in degrees.")]
Ratio = Annotated[float, quantity(units.RATIO)]
Fraction = Annotated[Ratio, within(0, 1, 'Give 0 to 1, or a percentage like "5 %".')]
Time = Annotated[float, quantity(units.TIME), NOT_NEGATIVE]
Duration = Annotated[Time, POSITIVE]
SignedStress = Annotated[float, quantity(units.STRESS)]
Stress = Annotated[SignedStress, NOT_NEGATIVE]
Force = Annotated[float, quantity(units.FORCE)]
Speed = Annotated[float, quantity(units.SPEED), POSITIVE]
Film = Annotated[float, quantity(units.FILM), POSITIVE]
Flag = Annotated[bool, Field(strict=True), Form("true or false")]
Text = Annotated[str, Form("text")]
Name = Annotated[str, AfterValidator(_name), Form("name")]
MaterialName = Annotated[str, AfterValidator(_material), Form("name of a material")]
File = Annotated[Path, BeforeValidator(_file), Form("file, from the case file's folder")]
Date = Annotated[datetime, BeforeValidator(parse_date), Form("date, like 2026-04-01", (Any,))]
