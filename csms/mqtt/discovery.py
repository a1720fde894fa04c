"""Home Assistant's MQTT discovery: a device for the site and one for each charger."""

import hashlib
from collections.abc import Iterator

from csms.mqtt.topics import Topics
from csms.operations.catalogue.sites import States

Entity = tuple[str, str, str | None, str | None]  # field, name, device class, unit
SITE: list[Entity] = [
    ("power_kw", "Charging power", "power", "kW"),
    ("limit_kw", "Limit", "power", "kW"),
    ("cars", "Cars", None, None),
    ("shortfall_kwh", "Expected shortfall", None, "kWh"),
]
SESSION: list[Entity] = [
    ("power_kw", "Power", "power", "kW"),
    ("energy_kwh", "Session energy", "energy", "kWh"),
    ("limit_a", "Limit", "current", "A"),
    ("departure", "Departure", "timestamp", None),
    ("reason", "Status", None, None),
]


def announcements(states: States, topics: Topics, prefix: str) -> Iterator[tuple[str, object]]:
    def entity(
        kind: str, device: dict[str, object], topic: str, what: Entity
    ) -> tuple[str, object]:
        field, name, device_class, unit = what
        unique = _identifier(f"{topic}/{field}")
        value = f"value_json.get('{field}')"
        config = {
            "name": name,
            "unique_id": unique,
            "state_topic": topic,
            "value_template": f"{{{{ {value} }}}}"
            if kind == "sensor"
            else f"{{{{ 'ON' if {value} else 'OFF' }}}}",
            "availability_topic": topics.status,
            "device": device,
            "device_class": device_class,
            "unit_of_measurement": unit,
            "state_class": unit
            and ("total_increasing" if device_class == "energy" else "measurement"),
        }
        return _config_topic(prefix, kind, topic, field), {k: v for k, v in config.items() if v}

    site_id = _identifier(topics.root)
    site: dict[str, object] = {"identifiers": [site_id], "name": f"Taper {states.site['name']}"}
    for what in SITE:
        yield entity("sensor", site, topics.state, what)
    for charger, view in states.chargers.items():
        topic = topics.charger(charger)
        device: dict[str, object] = {
            "identifiers": [_identifier(topic)],
            "name": charger,
            "via_device": site_id,
        }
        yield entity("binary_sensor", device, topic, ("online", "Online", "connectivity", None))
        numbers = [connector["number"] for connector in view["connectors"]]
        for number in numbers:
            suffix = f" {number}" if len(numbers) > 1 else ""
            for field, name, device_class, unit in SESSION:
                topic = topics.session(charger, number)
                yield entity("sensor", device, topic, (field, name + suffix, device_class, unit))


def charger_topics(topics: Topics, prefix: str | bool, charger: str) -> Iterator[str]:
    """All that are retained for it, but for its connectors'."""
    yield (topic := topics.charger(charger))
    if prefix:
        yield _config_topic(prefix, "binary_sensor", topic, "online")


def connector_topics(
    topics: Topics, prefix: str | bool, charger: str, number: int
) -> Iterator[str]:
    yield (topic := topics.session(charger, number))
    if prefix:
        yield from (_config_topic(prefix, "sensor", topic, what[0]) for what in SESSION)


def _config_topic(prefix: str | bool, kind: str, topic: str, field: str) -> str:
    return f"{prefix}/{kind}/{_identifier(f'{topic}/{field}')}/config"


def _identifier(topic: str) -> str:
    return f"taper_{hashlib.sha256(topic.encode()).hexdigest()[:16]}"
