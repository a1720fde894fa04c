"""One site's connection to its broker. Nothing that happens here can stop charging."""

import asyncio
import contextlib
import logging
import math
import ssl
from collections import deque
from collections.abc import Iterator
from urllib.parse import unquote, urlsplit

import aiomqtt
import orjson
from pydantic import ValidationError

from csms.config.errors import InputError
from csms.config.site import MqttTable
from csms.config.text import printable
from csms.control import events
from csms.mqtt.discovery import announcements
from csms.mqtt.meter import MeterParser
from csms.mqtt.retained import Retained
from csms.mqtt.topics import Topics
from csms.operations import inputs, views
from csms.runtime.site.site import Site

PUBLISH_SECONDS = 2.0
LONGEST_RETRY_SECONDS = 10.0
COMPLAIN_SECONDS = 300
QUEUE_SECONDS = 1.0  # after connecting, in which messages may be from the break
MAX_BYTES = 2**20
QUIET = logging.getLogger(f"{__name__}.aiomqtt")  # failures go to the operator's log instead
QUIET.setLevel(logging.CRITICAL)


def _is_no_late_write(record: logging.LogRecord) -> bool:
    """aiomqtt asks to write a turn later, by when a broker that hung up has closed the socket."""
    error = record.exc_info[1] if record.exc_info else None
    return not (isinstance(error, OSError) and "add_writer" in record.getMessage())


logging.getLogger("asyncio").addFilter(_is_no_late_write)


async def run_bridge(site: Site) -> None:
    if site.config.mqtt:
        await Bridge(site, site.config.mqtt).run()


class Bridge:
    def __init__(self, site: Site, table: MqttTable) -> None:
        self._site, self._table = site, table
        self._topics = Topics(table.prefix, site.name)
        self._meters: dict[str, list[MeterParser]] = {}  # by topic
        for circuit, meter in site.config.meters.items():
            for topic in dict.fromkeys(
                (parser := MeterParser(site.config.site, circuit, meter)).topics
            ):
                self._meters.setdefault(topic, []).append(parser)
        self._retained = Retained(site.retained, site.journal)
        self._heard_at = self._queue_until = -math.inf
        self._taken: deque[tuple[int, str, int]] = deque(maxlen=100)
        self._complained_at: dict[str, float] = {}

    async def run(self) -> None:
        failures = 0
        while True:
            try:
                async with self._client() as client:
                    self._site.log("info", "Connected to the MQTT broker.")
                    failures = 0
                    await self._converse(client)
            except* Exception as group:
                if not failures:
                    why = printable(str(group.exceptions[0]))
                    self._site.log("warning", f"No connection to the MQTT broker: {why}. Retrying.")
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError  # a task group drops it if the link fails just then
            await asyncio.sleep(min(0.25 * 2 ** min(failures, 9), LONGEST_RETRY_SECONDS))
            failures += 1

    def _client(self) -> aiomqtt.Client:
        table, url = self._table, urlsplit(self._table.url.get_secret_value())
        secure = url.scheme == "mqtts"
        password = (
            table.password.get_secret_value() if table.password else unquote(url.password or "")
        )
        return aiomqtt.Client(
            url.hostname or "",
            url.port or (8883 if secure else 1883),
            username=table.username or unquote(url.username or "") or None,
            password=password or None,
            tls_context=ssl.create_default_context(cafile=table.ca_file) if secure else None,
            will=aiomqtt.Will(self._topics.status, "offline", qos=1, retain=True),
            identifier=self._topics.client,
            clean_session=False,
            keepalive=15,
            max_queued_incoming_messages=1000,
            logger=QUIET,
        )

    async def _converse(self, client: aiomqtt.Client) -> None:
        topics, self._queue_until = self._topics, self._site.now() + QUEUE_SECONDS
        for topic in topics.inputs:
            await client.subscribe(topic, qos=1)
        # At QoS 0 the broker keeps nothing during a break: an old reading would only mislead.
        for topic in topics.status, *self._meters:
            await client.subscribe(topic, qos=0)
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._publish(client))
                async for message in client.messages:
                    if message.topic.value != topics.status:
                        self._take(message)
                    elif message.payload != b"online":  # the last will of a node before this one
                        await client.publish(topics.status, "online", retain=True)
                    if message.topic.value in topics.signals and not message.retain:
                        # This brings the retained message, so that it is known when it next comes.
                        await client.subscribe(topics.inputs[0], qos=1)
        except asyncio.CancelledError:
            # The broker sends no last will after an orderly goodbye.
            with contextlib.suppress(aiomqtt.MqttError):
                await client.publish(self._topics.status, "offline", retain=True, timeout=1)
            raise

    async def _publish(self, client: aiomqtt.Client) -> None:
        published: dict[str, bytes] = {}
        announced = -1
        await client.publish(self._topics.status, "online", retain=True)
        while True:
            installation, prefix = self._site.controller.installation, self._table.discovery_prefix
            fresh = list(self._states())
            if prefix and announced != len(installation.connectors):
                announced = len(installation.connectors)
                fresh += announcements(installation, self._topics, prefix)
            for topic, value in fresh:
                if published.get(topic) != (payload := orjson.dumps(value)):
                    published[topic] = payload
                    await client.publish(topic, payload, retain=True)
            if self._site.now() > self._queue_until:
                self._heard_at = self._site.now()
            await asyncio.sleep(PUBLISH_SECONDS)

    def _states(self) -> Iterator[tuple[str, object]]:
        site = self._site
        yield self._topics.state, views.site_view(site)
        for charger in site.controller.chargers.values():
            yield self._topics.charger(charger.id), views.charger_view(site, charger)
            for connector in charger.connectors:
                session = site.controller.transactions.on(connector)
                view = views.session_view(site, session.record) if session else {}
                for private in "id_tag", "driver":  # a tag is a key
                    view.pop(private, None)
                yield self._topics.session(charger.id, connector.number), view

    def _take(self, message: aiomqtt.Message) -> None:
        topic, payload, now = message.topic.value, bytes(message.payload), self._site.now()
        try:
            if len(payload) > MAX_BYTES:
                raise InputError("it is larger than the limit of 1 MiB")
            if topic in self._meters:
                for meter in [] if message.retain else self._meters[topic]:  # it may be days old
                    self._site.tell(meter.read(topic, payload))
            elif not self._is_news(message):
                return
            elif signal := self._signal(self._topics.levels(topic), payload, message.retain, now):
                self._site.tell(signal)
        except (InputError, ValidationError) as error:
            why = inputs.describe(error.errors()) if isinstance(error, ValidationError) else error
            if len(self._complained_at) > 100:
                self._complained_at.clear()
            if now >= self._complained_at.get(topic, 0.0) + COMPLAIN_SECONDS:
                self._complained_at[topic] = now
                self._site.log(
                    "warning", printable(f"An MQTT message on {topic} was ignored: {why}", 400)
                )

    def _is_news(self, message: aiomqtt.Message) -> bool:
        topic = message.topic.value
        if message.qos and not message.retain:  # the broker repeats it if our answer was lost
            if (same := (message.mid, topic, hash(bytes(message.payload)))) in self._taken:
                return False
            self._taken.append(same)
        if topic in self._topics.signals:
            return self._retained.is_news(topic, bytes(message.payload), message.retain)
        return topic.startswith(self._topics.root)  # or an earlier site file subscribed to it

    def _came_in_the_break(self, started: float) -> bool:
        return self._heard_at + PUBLISH_SECONDS < started < self._queue_until - QUEUE_SECONDS

    def _signal(
        self, levels: list[str], payload: bytes, retained: bool, now: float
    ) -> events.Event | None:
        chargers, site = self._site.controller.chargers, self._site.config.site
        match levels:
            case ["set", "grid-limit"] if not payload:
                return events.GridLimit(None)
            case ["set", "grid-limit"]:
                return inputs.GridLimit.model_validate_json(payload).event(site, now)
            case ["set", "prices"]:
                return inputs.Prices.model_validate_json(payload).event(site)
            case ["set", "solar"]:
                return inputs.Solar.model_validate_json(payload).event(site)
            case ["chargers", name, number, "set"]:
                if retained or not payload:  # it was meant for an earlier car
                    return None
                connectors = chargers[name].connectors if name in chargers else []
                session = next((c.session for c in connectors if str(c.number) == number), None)
                if session is None:
                    raise InputError("no car is on that connector")
                started = self._site.controller.sessions[session].record.started
                if now < self._queue_until and self._came_in_the_break(started):
                    raise InputError("it may have been meant for the car before this one")
                return inputs.DriverWish.model_validate_json(payload).event(session, now)
        raise InputError("the topics under set/ are grid-limit, prices and solar")
