"""The case file as a JSON Schema, by which an editor completes and checks it.

pydantic generates it. Each `Form` says what may be typed for a value, and in which unit. How keys
bear on each other is left to `check`.
"""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from fem_heave.case.materials.phases import Frozen, Unfrozen
from fem_heave.case.materials.schema import Soil
from fem_heave.case.materials.soil_laws import SekiguchiOhta
from fem_heave.case.schema import Case
from fem_heave.case.site.ground import EffectiveStress
from fem_heave.case.values.fields import Table

# Required of a soil, unless its `index` gives them.
FROM_INDEX: dict[type[Table], tuple[str, ...]] = {
    Soil: ("latent_heat", "unfrozen", "frozen"),
    Unfrozen: ("conductivity",),
    Frozen: ("conductivity",),
    SekiguchiOhta: ("cc",),
}
_MAY_BE_LEFT_OUT = FROM_INDEX | {EffectiveStress: ("vertical",)}


class _ForToml(GenerateJsonSchema):
    """TOML has no null, and its editors read draft 7."""

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def float_schema(self, schema: Any) -> JsonSchemaValue:
        """Any number may be written with a unit."""
        return super().float_schema(schema) | {"type": ["number", "string"]}

    def tuple_schema(self, schema: Any) -> JsonSchemaValue:
        generated = super().tuple_schema(schema)
        generated["items"] = generated.pop("prefixItems", None) or generated["items"]
        return generated

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        """A default is held in SI, and is shown as it would be typed."""
        generated, default = self.generate_inner(schema["schema"]), schema.get("default")
        if isinstance(default, float) and generated.get("type") == "string":
            default = f"{default:g} {generated['x-unit']}"
        if isinstance(default, int | float | str):
            return generated | {"default": default}
        return generated

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        generated = super().model_schema(schema)
        optional = _MAY_BE_LEFT_OUT.get(schema["cls"], ())
        generated["required"] = [
            key for key in generated.get("required", ()) if key not in optional
        ]
        for value in generated["properties"].values():
            if (form := value.pop("x-form", None)) and "description" in value:
                value["description"] += f"\n\nValue: {form}"
        return generated

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def case_schema() -> JsonSchemaValue:
    schema = Case.model_json_schema(ref_template="#/definitions/{model}", schema_generator=_ForToml)
    schema["definitions"] = schema.pop("$defs")
    heading = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "fem-heave case file",
        "description": "A case for fem-heave. y points up, and compression is positive.",
    }
    return heading | schema | heading
