"""Makes a warning from its code and its values, in the words of `messages.toml`."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from fem_heave.results.summary import Notice


@cache
def messages() -> dict[str, dict[str, list[str]]]:
    file = files("fem_heave.results.warnings").joinpath("messages.toml")
    return tomllib.loads(file.read_text(encoding="utf-8"))


def wordings(table: str, code: str, values: dict[str, Any]) -> list[str]:
    """In English and Japanese. A `variant` among the values picks another wording of the warning."""
    return messages()[table][f"{code}.{values['variant']}" if values.get("variant") else code]


def notice(code: str, **values: Any) -> Notice:
    in_words = {"limit": values["limit"].replace("_", " ")} if "limit" in values else {}
    english, _ = wordings("warnings", code, values)
    return Notice(code=code, message=english.format(**values | in_words), values=values)


def comparison_notice(code: str, **values: Any) -> Notice:
    english, _ = wordings("monitoring", code, values)
    return Notice(code=code, message=english.format(**values), values=values)
