"""The official JSON schemas, as the `ocpp` library ships them, under a fast validator."""

import functools
from importlib import resources
from typing import Any

import jsonschema_rs
import orjson


@functools.cache
def validator(version: str, name: str) -> Any:
    text = (resources.files("ocpp") / version / "schemas" / f"{name}.json").read_text("utf-8-sig")
    draft = jsonschema_rs.Draft4Validator if version == "v16" else jsonschema_rs.Draft6Validator
    return draft(orjson.loads(text), validate_formats=True)


def violation(version: str, name: str, payload: object) -> str | None:
    """Where and how the payload breaks its schema. Values are left out: one may be a password."""
    if (schema := validator(version, name)).is_valid(payload):
        return None
    for error in schema.iter_errors(payload):
        place = ".".join(map(str, error.instance_path)) or "the payload"
        rule = error.schema_path[-1]
        if rule in ("required", "additionalProperties"):
            return f"{place}: {error.message[:120]}"
        if rule == "enum" and version != "v16":
            return f"{place} must be one of {', '.join(map(str, error.kind.options))}"[:300]
        return f"{place} breaks the schema's rule for {rule}"
    return None
