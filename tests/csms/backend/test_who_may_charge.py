"""A back end's list and cache, which stand in for it while it is away (3.5 and 5.4)."""

from collections import defaultdict
from unittest import mock

import pytest

from csms.control.driver.reports import Admission, TagStatus
from csms.control.timekeeping import iso
from csms.runtime.site.backend_tags import BackendTags
from testbed.sites import MONDAY
from testbed.waiting import until
from tests.support.raw import raw_charger

YES, NO = Admission(TagStatus.ACCEPTED), Admission(TagStatus.BLOCKED)


def listed(kind, **statuses):
    entries = [
        {"idTag": tag} | ({"idTagInfo": {"status": status}} if status else {})
        for tag, status in statuses.items()
    ]
    return {"listVersion": 2, "updateType": kind, "localAuthorizationList": entries}


@pytest.mark.parametrize("chargers_answer", ["Accepted", "NotSupported"])
async def test_a_tag_that_it_has_blocked_stays_out_while_it_is_away(
    forwarded, backend, chargers_answer
):
    world = await forwarded(2, {"authorize": "anyone"}, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        charger.answer = lambda action, _: action == "SendLocalList" and {"status": chargers_answer}
        assert await charger.statuses("CARD") == ["Accepted"]
        await backend.send("CP-1", "SendLocalList", **listed("Full", card="Blocked"))
        await backend.send("CP-1", "ClearCache")
        await backend.__aexit__()
        assert await charger.statuses("CARD") == ["Blocked"]
    await world.restart()
    for name in "CP-1", "CP-2":
        async with raw_charger(f"{world.url}/{name}") as charger:
            assert await charger.statuses("CARD", "OTHER") == ["Blocked", "Accepted"]


@pytest.mark.parametrize(
    ("action", "payload", "statuses"),
    [
        ("ClearCache", {}, ["Invalid", "Accepted"]),
        ("SendLocalList", listed("Differential", LISTED=None), ["Accepted", "Invalid"]),
        ("SendLocalList", listed("Full", CACHED="Expired"), ["Expired", "Invalid"]),
        ("ChangeConfiguration", {"key": "AuthorizationCacheEnabled"}, ["Invalid", "Accepted"]),
        ("ChangeConfiguration", {"key": "LocalAuthListEnabled"}, ["Accepted", "Invalid"]),
        ("ChangeConfiguration", {"key": "LocalAuthorizeOffline"}, ["Invalid", "Invalid"]),
    ],
)
@pytest.mark.parametrize("sender", ["back end", "operator"])
async def test_every_command_that_passes_is_seen(
    forwarded, backend, sender, action, payload, statuses
):
    payload = payload | {"value": "false"} if "key" in payload else payload
    world = await forwarded(simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await backend.send("CP-1", "SendLocalList", **listed("Full", LISTED="Accepted"))
        await charger.statuses("CACHED")
        if sender == "operator":
            await world.api.post(f"chargers/CP-1/commands/{action}", json=payload)
        else:
            await backend.send("CP-1", action, **payload)
        await backend.__aexit__()
        assert await charger.statuses("CACHED", "LISTED") == statuses


async def test_a_date_for_the_cache_is_no_refusal(forwarded, backend):
    in_an_hour = {"status": "Accepted", "expiryDate": iso(MONDAY + 3600)}
    gone = {"status": "Expired", "expiryDate": iso(MONDAY - 3600)}
    backend.tags = {"OURS": in_an_hour, "THEIRS": in_an_hour, "GONE": gone}
    world = await forwarded(site={"tags": ["OURS", "GONE"]}, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        assert await charger.statuses(*backend.tags) == ["Accepted", "Accepted", "Expired"]
        await backend.__aexit__()
        assert await charger.statuses(*backend.tags) == ["Accepted", "Accepted", "Expired"]
        world.clock.time += 3600
        assert await charger.statuses(*backend.tags) == ["Accepted", "Invalid", "Expired"]


async def test_an_answer_that_must_not_be_cached_still_serves_for_its_start(forwarded, backend):
    backend.tags = {"TAG": {"status": "Accepted", "expiryDate": iso(MONDAY)}}
    world = await forwarded(simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.statuses("TAG")
        backend.ignores = lambda action: True
        await charger.start()
        await until(lambda: backend.of("StartTransaction"))
        assert (await world.session(1))["authorized"]
        backend.ignores = lambda action: False
        await backend.__aexit__()


def tags(documents=None):
    return BackendTags(defaultdict(dict, documents or {}), mock.Mock(), lambda: "b", lambda: 100.0)


def test_a_list_comes_before_the_cache_and_its_dates_are_refusals():
    known = tags()
    known.change_list("A", {"T": YES._replace(expires=200.0), "U": NO}, whole=True)
    known.hear("A", "u", YES)
    assert known.word_on("A", "t", 199).accepted and known.word_on("A", "U", 100) == NO
    assert known.word_on("A", "T", 200).status is TagStatus.EXPIRED
    assert known.word_on("B", "T", 100) is None and known.word_on("B", "U", 100) == YES


def test_clearing_one_chargers_cache_leaves_what_others_have_heard_to_them():
    known = tags()
    known.hear("A", "ON-A", YES), known.hear("A", "ON-BOTH", YES), known.hear("B", "ON-BOTH", YES)
    known.clear_cache("A")
    words = [known.word_on(name, tag, 100) for name in "AB" for tag in ("ON-A", "ON-BOTH")]
    assert words == [None, None, None, YES]
    known.hear("B", "ON-A", YES)
    assert known.word_on("A", "ON-A", 100) == YES


def test_what_version_1_1_0_remembered_still_counts():
    stored = {"T": {"status": "Accepted", "expiryDate": iso(200)}, "U": {"status": "Blocked"}}
    known = tags({"verdict": stored})
    words = known.word_on("A", "T", 100), known.word_on("A", "T", 200), known.word_on("A", "U", 100)
    assert words == (YES._replace(expires=200), None, NO)
    known = tags({"verdict": {"V": {"status": "Expired", "expiryDate": iso(50)}}})
    assert known.word_on("A", "V", 100).status is TagStatus.EXPIRED


def test_taking_a_tag_off_a_list_lifts_no_refusal():
    known = tags()
    known.change_list("A", {"LOST": YES, "T": NO}, whole=True)
    known.hear("B", "LOST", NO)
    known.change_list("A", {"LOST": None}, whole=False)
    known.change_refusals("A", {"T": None}, whole=False)
    assert known.word_on("B", "LOST", 100) == NO == known.word_on("A", "T", 100)


@pytest.mark.parametrize(("later", "whole"), [({"T": YES}, False), ({}, True)])
def test_a_charger_with_no_list_follows_the_latest_refusals(later, whole):
    known = tags()
    known.change_refusals("A", {"T": NO}, whole=True)
    known.change_refusals("A", later, whole=whole)
    assert known.word_on("A", "T", 100) is None


@pytest.mark.parametrize(
    ("answer", "news"),
    [
        (NO, lambda known: known.see_invitation("t")),
        (YES, lambda known: known.hear("B", "T", NO)),
        (YES, lambda known: known.see_question("A")),
    ],
)
def test_a_fresh_answer_gives_way_to_a_later_word(answer, news):
    known = tags()
    known.hear("A", "T", answer, asked=True)
    assert known.fresh_word_on("A", "T") == answer
    news(known)
    assert known.fresh_word_on("A", "T") is None
