"""The case file as a JSON Schema, by which an editor completes and checks it.

It knows the keys and the form of each value. Ranges, units and how keys bear on each other are
left to `check`.
"""

import inspect
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from fem_heave.case.materials.phases import Frozen, Unfrozen
from fem_heave.case.materials.schema import Soil
from fem_heave.case.materials.soil_laws import SekiguchiOhta
from fem_heave.case.schema import Case
from fem_heave.case.site.ground import EffectiveStress
from fem_heave.case.values.fields import Choice, Form, Table, WithUnit

Schema = dict[str, Any]

# Required of a soil, unless its `index` gives them.
FROM_INDEX: dict[type[Table], tuple[str, ...]] = {
    Soil: ("latent_heat", "unfrozen", "frozen"),
    Unfrozen: ("conductivity",),
    Frozen: ("conductivity",),
    SekiguchiOhta: ("cc",),
}
_MAY_BE_LEFT_OUT = FROM_INDEX | {EffectiveStress: ("vertical",)}
_PLAIN: dict[Any, Schema] = {
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": ["number", "string"]},
    Any: {},
}


def case_schema() -> Schema:
    """In draft 7, which the editors of TOML read."""
    definitions: dict[str, Schema] = {}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "fem-heave case file",
        **_table(Case, definitions),
        "description": "A case for fem-heave. y points up, and compression is positive.",
        "definitions": definitions,
    }


def _table(table: type[Table], definitions: dict[str, Schema]) -> Schema:
    properties, required = {}, []
    for name, field in table.model_fields.items():
        annotation: Any = field.annotation
        if field.metadata:
            annotation = Annotated[annotation, *field.metadata]
        value = _value(annotation, definitions)
        # Draft 7 ignores whatever stands beside a reference.
        value = {"allOf": [value]} if "$ref" in value else dict(value)
        if field.description:
            form = _form_of(annotation)
            value["description"] = field.description + (f"\n\nValue: {form.text}" if form else "")
        properties[field.alias or name] = value
        if field.is_required() and name not in _MAY_BE_LEFT_OUT.get(table, ()):
            required.append(field.alias or name)
    return {
        "type": "object",
        "description": inspect.getdoc(table) or "",
        "properties": properties,
        "required": required,
        "additionalProperties": False,
    }


def _form_of(annotation: Any) -> Form | None:
    if get_origin(annotation) in (Union, UnionType):
        return _form_of(get_args(annotation)[0])
    forms = [each for each in getattr(annotation, "__metadata__", ()) if isinstance(each, Form)]
    return forms[-1] if forms else None


def _value(annotation: Any, definitions: dict[str, Schema]) -> Schema:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        forms = [each for each in parts if isinstance(each, Form) and each.accepts]
        return _any_of(forms[-1].accepts if forms else parts[:1], definitions)
    if origin in (Union, UnionType):
        return _any_of([part for part in parts if part is not NoneType], definitions)
    if origin is Literal:
        return {"enum": list(parts)}
    if origin is list:
        return {"type": "array", "items": _value(parts[0], definitions)}
    if origin is tuple:
        items = [_value(part, definitions) for part in parts]
        return {"type": "array", "items": items, "minItems": len(items), "maxItems": len(items)}
    if origin is dict:
        return {"type": "object", "additionalProperties": _value(parts[1], definitions)}
    if isinstance(annotation, WithUnit):
        return {"type": "string", "pattern": r"[^\d\s.,+-]", "examples": [annotation.example]}
    if isinstance(annotation, Choice):
        return _choice(annotation, definitions)
    if inspect.isclass(annotation) and issubclass(annotation, Table):
        if annotation.__name__ not in definitions:
            definitions[annotation.__name__] = _table(annotation, definitions)
        return {"$ref": f"#/definitions/{annotation.__name__}"}
    return _PLAIN.get(annotation, {"type": "string"})


def _any_of(annotations: Any, definitions: dict[str, Schema]) -> Schema:
    options = [_value(each, definitions) for each in annotations]
    return options[0] if len(options) == 1 else {"anyOf": options}


def _choice(choice: Choice, definitions: dict[str, Schema]) -> Schema:
    options = []
    for word, table in choice.tables.items():
        schema = _table(table, definitions)
        schema["properties"][choice.key] |= {"enum": [word]}
        options.append(schema)
    return {"anyOf": options}
