"""One site's connection to its broker. Nothing that happens here can stop charging."""

import asyncio
import contextlib
import logging
import re
import ssl
from collections import deque
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote, urlsplit

import aiomqtt
import orjson
from pydantic import ValidationError

from csms.config.errors import InputError
from csms.config.site import MqttTable
from csms.config.text import printable
from csms.control.timekeeping import LONG_AGO, Elapsed
from csms.mqtt import retained
from csms.mqtt.contact import Contact
from csms.mqtt.discovery import announcements, charger_topics, connector_topics
from csms.mqtt.meter import MeterParser
from csms.mqtt.topics import Topics
from csms.operations import inputs
from csms.operations.actors import BROKER
from csms.operations.catalogue import signals
from csms.operations.catalogue.dimming import PassOnContact, SeeContactLink
from csms.operations.catalogue.sessions import PassOnWish
from csms.operations.catalogue.sites import ReadStates, States
from csms.operations.door import SiteDoor
from csms.operations.operation import Change

PUBLISH_SECONDS = 2.0
FIRST_RETRY_SECONDS = 0.25
LONGEST_RETRY_SECONDS = 10.0
COMPLAIN_SECONDS = 300  # between two warnings about one topic
MOST_COMPLAINTS = 100  # that are remembered
QUEUE_SECONDS = 1.0  # after connecting, in which messages may be from the break
MAX_BYTES = 2**20
CONNECTOR = re.compile("[1-9][0-9]{0,3}")
QUIET = logging.getLogger(f"{__name__}.aiomqtt")  # failures go to the operator's log instead
QUIET.setLevel(logging.CRITICAL)


class _Client(aiomqtt.Client):
    """aiomqtt asks to write a turn later, by when a broker that hung up has closed the socket."""

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        def write() -> None:
            try:
                client.loop_write()
            except Exception as error:  # as aiomqtt has it
                if not self._disconnected.done():
                    self._disconnected.set_exception(error)

        def register() -> None:
            if sock.fileno() >= 0:
                self._loop.add_writer(sock.fileno(), write)

        self._loop.call_soon_threadsafe(register)


async def run_bridge(site: SiteDoor) -> None:
    if site.config.mqtt:
        await Bridge(site, site.config.mqtt).run()


class Bridge:
    """Publishes a site's state, and turns the messages for it into operations."""

    def __init__(self, site: SiteDoor, table: MqttTable) -> None:
        self._site = site
        self._table = table
        self._topics = Topics(table.prefix, site.name)
        self._meters: dict[str, list[MeterParser]] = {}  # by topic
        for circuit, meter in site.config.meters.items():
            parser = MeterParser(site.config.site, circuit, meter)
            for topic in dict.fromkeys(parser.topics):
                self._meters.setdefault(topic, []).append(parser)
        dimming = site.config.dimming
        self._contact = Contact(site, dimming, dimming.topic) if dimming and dimming.topic else None
        self._heard_at = LONG_AGO
        self._queue_until = LONG_AGO
        self._taken: deque[tuple[int, str, int]] = deque(maxlen=100)
        self._complained_at: dict[str, Elapsed] = {}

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
                    why = printable(str(group.exceptions[0])).removesuffix(".")
                    self._site.log("warning", f"No connection to the MQTT broker: {why}. Retrying.")
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError  # a task group drops it if the link fails just then
            await self._see_link(up=False)
            await asyncio.sleep(
                min(FIRST_RETRY_SECONDS * 2 ** min(failures, 9), LONGEST_RETRY_SECONDS)
            )
            failures += 1

    def _client(self) -> aiomqtt.Client:
        table = self._table
        url = urlsplit(table.url.get_secret_value())
        secure = url.scheme == "mqtts"
        password = (
            table.password.get_secret_value() if table.password else unquote(url.password or "")
        )
        return _Client(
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
        topics = self._topics
        self._queue_until = self._site.now().elapsed + QUEUE_SECONDS
        for topic in topics.inputs:
            await client.subscribe(topic, qos=1)
        # At QoS 0 the broker keeps nothing during a break: an old reading would only mislead.
        for topic in topics.status, *self._meters:
            await client.subscribe(topic, qos=0)
        if contact := self._contact:
            contact.see_connection()
            (granted,) = await client.subscribe(contact.topic, qos=1)
            await self._see_link(up=granted in (0, 1))
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._publish(client))
                async for message in client.messages:
                    if contact and message.topic.value == contact.topic:
                        await self._take_contact(client, contact, message)
                    if message.topic.value != topics.status:
                        await self._take(message)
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
        announced: set[tuple[str, int]] | None = None
        await client.publish(self._topics.status, "online", retain=True)
        while True:
            states = await self._site.perform(ReadStates(BROKER, self._site.name))
            fresh = list(self._by_topic(states))
            if announced != (outlets := set(states.sessions)):
                announced = outlets
                if prefix := self._table.discovery_prefix:
                    fresh += announcements(states, self._topics, prefix)
                await self._withdraw(client, outlets, published)
            for topic, value in fresh:
                if published.get(topic) != (payload := orjson.dumps(value)):
                    published[topic] = payload
                    await client.publish(topic, payload, retain=True)
            if (now := self._site.now().elapsed) > self._queue_until:
                self._heard_at = now
            await asyncio.sleep(PUBLISH_SECONDS)

    async def _withdraw(
        self, client: aiomqtt.Client, outlets: set[tuple[str, int]], published: dict[str, bytes]
    ) -> None:
        """The retained topics of chargers that have gone, also while the server was stopped."""
        known = self._site.retained.get(self._topics.state, [])
        chargers = {charger for charger, _ in outlets}
        for charger, number in ((c, n) for c, n in known if (c, n) not in outlets):
            gone = list(
                connector_topics(self._topics, self._table.discovery_prefix, charger, number)
            )
            if charger not in chargers:
                gone += charger_topics(self._topics, self._table.discovery_prefix, charger)
            for topic in gone:
                published.pop(topic, None)
                await client.publish(topic, b"", qos=1, retain=True)
        if {*map(tuple, known)} != outlets:
            self._site.keep_retained(self._topics.state, sorted(outlets))

    def _by_topic(self, states: States) -> Iterator[tuple[str, object]]:
        yield self._topics.state, states.site
        for charger, view in states.chargers.items():
            yield self._topics.charger(charger), view
            for number in (connector["number"] for connector in view["connectors"]):
                yield self._topics.session(charger, number), states.sessions[charger, number]

    async def _take(self, message: aiomqtt.Message) -> None:
        try:
            for operation in self._operations(message):
                await self._site.perform(operation, wait=False)
        except InputError as error:
            self._complain(message.topic.value, str(error))
        except ValidationError as error:
            self._complain(message.topic.value, inputs.describe(error.errors()))

    async def _take_contact(
        self, client: aiomqtt.Client, contact: Contact, message: aiomqtt.Message
    ) -> None:
        try:
            word = contact.take(bytes(message.payload)[:MAX_BYTES], retained=message.retain)
        except InputError as error:
            self._complain(contact.topic, str(error))
            return
        if word is None:
            return
        signal = PassOnContact(BROKER, self._site.name, word.active, is_news=word.is_news)
        await self._site.perform(signal, wait=False)
        if word.changed:  # this brings the retained message, so that it is known when it next comes
            await client.subscribe(contact.topic, qos=1)

    async def _see_link(self, *, up: bool) -> None:
        if self._contact:
            await self._site.perform(SeeContactLink(BROKER, self._site.name, up), wait=False)

    def _operations(self, message: aiomqtt.Message) -> Iterator[Change[None]]:
        topic = message.topic.value
        payload = bytes(message.payload)
        site = self._site.name
        if len(payload) > MAX_BYTES:
            raise InputError("it is larger than the limit of 1 MiB")
        if topic in self._meters:
            for meter in [] if message.retain else self._meters[topic]:  # it may be days old
                yield signals.GiveMeterValues(
                    BROKER, site, meter.circuit, meter.read(topic, payload)
                )
            return
        if (self._contact and topic == self._contact.topic) or not self._is_news(message):
            return
        match self._topics.levels(topic):
            case ["set", "grid-limit"]:
                limit = inputs.GridLimit.model_validate_json(payload) if payload else None
                yield signals.SetGridLimit(BROKER, site, limit)
            case ["set", "prices"]:
                yield signals.SetPrices(BROKER, site, inputs.Prices.model_validate_json(payload))
            case ["set", "solar"]:
                forecast = inputs.Solar.model_validate_json(payload)
                yield signals.SetSolarForecast(BROKER, site, forecast)
            case ["chargers", _, _, "set"] if message.retain or not payload:
                pass  # it was meant for an earlier car
            case ["chargers", charger, number, "set"]:
                connector = int(number) if CONNECTOR.fullmatch(number) else 0
                wish = inputs.DriverWish.model_validate_json(payload)
                yield PassOnWish(BROKER, site, charger, connector, wish, unheard=self._break())
            case _:
                raise InputError("the topics under set/ are grid-limit, prices and solar")

    def _is_news(self, message: aiomqtt.Message) -> bool:
        topic = message.topic.value
        if message.qos and not message.retain:  # the broker repeats it if our answer was lost
            if (same := (message.mid, topic, hash(bytes(message.payload)))) in self._taken:
                return False
            self._taken.append(same)
        if topic in self._topics.signals:
            return retained.is_news(
                self._site, topic, bytes(message.payload), retained=message.retain
            )
        return topic.startswith(self._topics.root)  # or an earlier site file subscribed to it

    def _break(self) -> tuple[float, float] | None:
        """When the broker was away, while messages may still be from then."""
        now = self._site.now()
        if now.elapsed >= self._queue_until:
            return None
        began = now.calendar_at(self._heard_at + PUBLISH_SECONDS)
        return began, now.calendar_at(self._queue_until - QUEUE_SECONDS)

    def _complain(self, topic: str, why: str) -> None:
        now = self._site.now().elapsed
        if len(self._complained_at) > MOST_COMPLAINTS:
            self._complained_at.clear()
        if now >= self._complained_at.get(topic, LONG_AGO) + COMPLAIN_SECONDS:
            self._complained_at[topic] = now
            text = f"An MQTT message on {topic} was ignored: {why}"
            self._site.log("warning", printable(text, 400))
