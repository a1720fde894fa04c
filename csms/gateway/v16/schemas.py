"""The official JSON schemas, as the `ocpp` library ships them, under a fast validator."""

import functools
from importlib import resources

import jsonschema_rs
import orjson


@functools.cache
def _validator(name: str) -> jsonschema_rs.Draft4Validator:
    text = (resources.files("ocpp") / "v16" / "schemas" / f"{name}.json").read_text("utf-8-sig")
    return jsonschema_rs.Draft4Validator(orjson.loads(text), validate_formats=True)


def is_valid(name: str, payload: object) -> bool:
    """`name` is an action, or an action followed by "Response"."""
    return _validator(name).is_valid(payload)


def violation(name: str, payload: object) -> str | None:
    """Where and how the payload breaks its schema. Values are left out: one may be a password."""
    if is_valid(name, payload):
        return None
    for error in _validator(name).iter_errors(payload):
        place = ".".join(map(str, error.instance_path)) or "the payload"
        rule = error.schema_path[-1]
        if rule in ("required", "additionalProperties"):
            return f"{place}: {error.message[:120]}"
        return f"{place} breaks the schema's rule for {rule}"
    return None
