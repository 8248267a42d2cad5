"""From a file to a checked case."""

import copy
import os
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fem_heave.case.checks.consistency import inconsistencies
from fem_heave.case.checks.messages import describe
from fem_heave.case.limits import CASE_FILE_BYTES
from fem_heave.case.overrides import set_key
from fem_heave.case.schema import FORMAT, Case
from fem_heave.case.values.fields import Context, parse_date
from fem_heave.case.values.resolved import ResolvedInputs
from fem_heave.errors import InputError
from fem_heave.readers.text import decode, read_bytes
from fem_heave.units import LENGTH, to_si


def load_case(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and check a case file.

    `overrides` replaces values, as in `{"mesh.size": 0.1, "materials.clay.unfrozen.modulus": "20 MPa"}`.
    Raises `InputError` with every mistake found.
    """
    file = Path(path)
    text, note = decode(file, read_bytes(file, CASE_FILE_BYTES))
    case = build_case(parse_toml(text, file), file, overrides)
    if note:
        case.notes.append(f"{file.name}: {note}")
    if not overrides:
        case._text = text
    return case


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        where = str(error).replace(
            "at end of document", f"at the last line, {text.count(chr(10)) + 1}"
        )
        raise InputError(
            f"{path}: is not valid TOML: {where}. Check the brackets there, and that text and quantities "
            'stand in straight quotes, like "9.8 MPa".'
        ) from None


def build_case(
    tables: dict[str, Any],
    path: Path,
    overrides: Mapping[str, Any] | None = None,
    resolved: ResolvedInputs | None = None,
) -> Case:
    """The case that `tables` describe.

    `path` names it in messages, and data files are found from its folder. The files whose values
    are in `resolved` are not read.
    """
    try:
        tables = copy.deepcopy(tables)
    except RecursionError:
        raise InputError(
            f"{path}: has tables nested hundreds deep. Check that it is a case file."
        ) from None
    for key, value in (overrides or {}).items():
        try:
            set_key(tables, key, value)
        except LookupError as error:
            raise InputError(f"{path}: {key}: {error.args[0]}") from None
    if isinstance(version := tables.get("format"), int) and version > FORMAT:
        raise InputError(
            f"{path}: format: {version} is newer than this program reads ({FORMAT}). Update fem-heave."
        )
    case = validate(tables, path, resolved or ResolvedInputs())
    if mistakes := list(inconsistencies(case)):
        raise case.refusal(*mistakes)
    return case


def validate(tables: dict[str, Any], path: Path, resolved: ResolvedInputs) -> Case:
    """The case with each of its tables checked, but not how the tables bear on each other."""
    context = _context(tables, path, resolved)
    try:
        case = Case.model_validate(tables, context=context)
    except ValidationError as error:
        raise InputError(
            "\n".join(f"{path}: {mistake}" for mistake in describe(error, tables))
        ) from None
    case._path, case._tables = path, tables
    case._log, case._resolved = context.log, resolved
    return case


def _context(tables: dict[str, Any], path: Path, resolved: ResolvedInputs) -> Context:
    materials = tables.get("materials")
    names = list(materials) if isinstance(materials, dict) else []
    context = Context(path.parent, names, start=None, resolved=resolved)
    # A bad date or span is reported with the other mistakes.
    with suppress(KeyError, TypeError, ValueError):
        context.start = parse_date(tables["analysis"]["start"])
    with suppress(KeyError, TypeError, ValueError):
        left, right = (to_si(end, LENGTH) for end in tables["domain"]["x"])
        context.domain_width = abs(right - left)
    return context
