"""Prices from stand-ins for each service."""

import logging
from datetime import datetime

import pytest

from csms.config.errors import InputError
from csms.control.timekeeping import iso
from csms.runtime.clock import ManualClock
from testbed.price_service import TOKEN, PriceService, acknowledgement, midnight
from testbed.sites import MONDAY, make_site
from testbed.waiting import until

HOUR = 3600
PATHS = {"items_path": "result", "start_path": "from", "price_path": "net.ct"}
SOURCES = {
    "awattar": {"source": "awattar"},
    "entsoe": {"source": "entsoe", "token": TOKEN, "zone": "de-lu"},
    "octopus": {"source": "octopus"},
    "plain": {"source": "json", "unit": "ct/kWh", **PATHS},
}


@pytest.fixture
def served(start):
    """A world, and the service from which it fetches."""
    clocks = [ManualClock(MONDAY)]
    with PriceService(lambda: clocks[-1].now()) as service:

        async def starter(kind="awattar", at=MONDAY, keys=None, **tables):
            clocks.append(ManualClock(at))
            prices = (keys or SOURCES[kind]) | {"url": f"{service.url}/{kind}"}
            config = make_site(1, {"timezone": "Europe/Berlin"}, prices=prices, **tables)
            world = await start(config, at=at)
            clocks.append(world.clock)
            return world

        starter.service = service
        yield starter


async def about(world):
    return (await world.api.get("prices")).json()


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


@pytest.mark.parametrize("kind", SOURCES)
@pytest.mark.parametrize(
    ("now", "hours", "step"),
    [("2026-03-28T14:00+01:00", 10 + 23, 900), ("2026-10-24T14:00+02:00", 10 + 25, 900),
     ("2026-10-24T14:00+02:00", 10 + 25, 3600), ("2026-06-01T09:00+02:00", 15, 1800)],
)  # fmt: skip
async def test_each_source_through_short_and_long_days(served, kind, now, hours, step):
    service = served.service
    service.step = step
    keys = SOURCES[kind] | {"factor": 1.19}
    world = await served(kind, seconds(now), keys, tariff={"price": 0.15, "currency": "EUR"})
    starts = range(int(seconds(now)), int(seconds(now)) + hours * HOUR, step)
    wanted = [(t, t + step, pytest.approx(0.15 + 1.19 * service.per_mwh(t) / 1000)) for t in starts]
    items = await world.items("prices?limit=50")
    assert [(seconds(i["start"]), seconds(i["end"]), i["price"]) for i in items] == wanted


async def test_the_tariffs_periods_are_added_and_shown_alone(served, start):
    tariff = {"price": 0.2, "periods": [{"from": "09:10", "to": "10:00", "price": 0.1}]}
    served.service.step = HOUR
    world = await served(tariff=tariff)
    spot = served.service.per_mwh(MONDAY) / 1000
    first = [(item["end"][11:16], item["price"]) for item in (await world.items("prices"))[:2]]
    assert first == [("09:10", pytest.approx(spot + 0.2)), ("10:00", pytest.approx(spot + 0.1))]
    world.reload(make_site(1, {"timezone": "Europe/Berlin"}, tariff=tariff))
    assert [item["price"] for item in await world.items("prices")] == [0.2, 0.1, 0.2, 0.1, 0.2]


async def test_a_failure_keeps_the_prices_and_is_told_only_as_they_run_out(served, hook):
    service = served.service
    world = await served(alerts={"urls": [hook.url]})
    service.status = 503
    await world.run(12.5 * HOUR, step=300)
    found = await about(world)
    assert (found["known_until"], hook.messages) == ("2026-03-03T00:00:00+01:00", [])
    assert found["problem"] == "The prices cannot be fetched: it answers with HTTP 503."
    assert (await world.log()).count("cannot be fetched") == 1
    await world.restart()
    assert len(await world.items("prices")) == 10
    await world.run(3 * HOUR, step=300)
    assert await world.items("prices") == []
    assert (await world.view())["price_is_guessed"]
    service.status = 200
    await world.run(HOUR, step=300)
    await until(lambda: len(hook.messages) == 2)
    assert [message["message"] for message in hook.messages] == [
        f"The prices run out at 00:00. {found['problem']}",
        "Prices are known again.",
    ]
    assert len(service.requests) < 100


@pytest.mark.parametrize("kind", ["awattar", "entsoe"])
async def test_late_prices_are_soon_fetched_and_raise_no_alert(served, hook, kind):
    served.service.publishes_hour = 17
    world = await served(kind, alerts={"urls": [hook.url]})
    await world.run(7.9 * HOUR, step=120)
    assert seconds((await about(world))["known_until"]) == midnight(MONDAY, 1)
    await world.run(0.5 * HOUR, step=120)
    assert seconds((await about(world))["known_until"]) == midnight(MONDAY, 2)
    assert hook.messages == []


@pytest.mark.parametrize(
    ("headers", "wait"), [({"Retry-After": "2400"}, 2400), ({"x-retry-in": "90"}, 90), ({}, 600)]
)
async def test_a_service_that_has_had_too_much_is_left_alone(served, headers, wait):
    service = served.service
    service.status, service.headers = 429, headers
    world = await served()
    await world.run(wait + 30, step=30)
    first, second = (time for time, *_ in service.requests)
    assert wait <= second - first < wait + 60


def item(hour, price, **more):
    return {"start": iso(MONDAY + hour * HOUR), "price": price, **more}


@pytest.mark.parametrize(
    ("kind", "body", "cause"),
    [
        ("awattar", "<html>", "its answer is not JSON"),
        ("awattar", {"data": [{"marketprice": 1}]}, "no number at 'start_timestamp'"),
        ("awattar", {"data": []}, "it has no prices from now on"),
        ("awattar", " " * 9 * 2**20, "larger than the limit of 8 MiB"),
        ("octopus", {"results": [], "next": "http://127.0.0.2/x"}, "next page is on another host"),
        ("entsoe", acknowledgement("No matching data found for"), "it has no prices from now on"),
        ("entsoe", acknowledgement("Bad zone"), "it says: Bad zone"),
        ("entsoe", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "its answer is not XML"),
        ("json", [item(0, 140), item(1, 120)], "A kWh for 130? That looks like the price of a MWh"),
        ("json", [item(0, 0.1), item(0, 0.2)], "two prices for 2026-03-02T09:00"),
        ("json", [item(0, "dear")], "no number at 'price'"),
        ("json", {"rows": []}, "say where it is with items_path"),
        ("json", [item(-9, 0.1)], "its last ended at 2026-03-02T01:00"),
    ],
    ids=lambda value: str(value)[:20].strip(),
)
async def test_a_bad_answer_is_named(served, kind, body, cause, caplog):
    caplog.set_level(logging.INFO)
    served.service.body = body
    world = await served(kind, keys=SOURCES.get(kind, {"source": "json"}))
    found = await about(world)
    assert cause in found["problem"]
    assert found["items"] == []
    assert TOKEN not in caplog.text + await world.log()


async def test_json_in_other_shapes_joins_what_is_known(served):
    service = served.service
    service.body = {"start": [MONDAY + HOUR * n for n in range(4)], "price": [0.1, -0.2, 0.3, None]}
    world = await served("json", keys={"source": "json", "headers": {"X-Key": "k"}})
    assert service.requests[0][3]["X-Key"] == "k"

    async def after(body):
        service.body = body
        await world.run(1300, step=100)
        return [each["price"] for each in await world.items("prices")]

    assert await after({"items": [item(1, 0.25, end=iso(MONDAY + 2 * HOUR - 1))]}) == [
        0.1,
        0.25,
        0.3,
    ]
    assert await after([item(3, 0.4), item(4, 0.5)]) == [0.1, 0.25, 0.3, 0.4, 0.5]
    assert await after([item(9, 0.9)]) == [0.25, 0.3, 0.4, 0.5]
    assert "no price for 2026-03-02T14:00" in (await world.api.get("prices")).json()["problem"]


async def test_a_price_that_is_plainly_for_a_mwh_is_questioned(start):
    world = await start(make_site(1, tariff={"price": 0.1, "currency": "EUR"}))
    for prices, doubted in ([0.1, 0.2, 9], False), ([140, 120, -3], True), ([0.1], False):
        items = [item(*each) for each in enumerate(prices)]
        assert (await world.api.put("prices", json={"items": items})).status_code == 204
        assert bool((await world.view())["price_doubt"]) is doubted
    assert "A kWh for 120 EUR? That looks like the price of a MWh" in await world.log()
    assert make_site(tariff={"price": 140}).tariff.doubt
    assert not make_site(tariff={"price": 140, "currency": "HUF"}).tariff.doubt


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"source": "entsoe"}, "needs token and zone"),
        ({"source": "entsoe", "token": "t", "zone": "NO6"}, "no bidding zone; did you mean"),
        ({"source": "awattar", "zone": "AT"}, 'zone is for source = "entsoe"'),
        ({"source": "octopus", "product": "AGILE-24-10-01"}, "needs region"),
        ({"source": "json"}, "needs url"),
        ({"source": "json", "url": "file:///etc/passwd"}, "url must be like"),
    ],
)
def test_the_site_file_says_what_is_lacking(keys, cause):
    with pytest.raises(InputError, match=cause):
        make_site(prices=keys)
