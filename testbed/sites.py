"""Site files and times for tests."""

import json
from datetime import datetime

from csms.config.load import parse_site

MONDAY = datetime.fromisoformat("2026-03-02T08:00:00+00:00").timestamp()
TOKEN = "operator-token"


def site_data(chargers=2, site=None, each=None, **tables):
    if isinstance(chargers, int):
        chargers = [{"id": f"CP-{n + 1}"} for n in range(chargers)]
    return {
        "site": {"name": "depot", "limit_a": 32, "authorize": "anyone"} | (site or {}),
        "chargers": [charger | (each or {}) for charger in chargers],
        **tables,
    }


def make_site(chargers=2, site=None, each=None, **tables):
    return parse_site(site_data(chargers, site, each, **tables))


def write_site(path, data):
    def value(item):
        if isinstance(item, dict):
            return "{" + ", ".join(f"{key} = {value(each)}" for key, each in item.items()) + "}"
        if isinstance(item, list):
            return "[" + ", ".join(map(value, item)) + "]"
        return json.dumps(item)

    path.write_text("".join(f"{key} = {value(item)}\n" for key, item in data.items()))
    return path
