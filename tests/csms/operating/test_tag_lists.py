"""A list is read, or its column and row are named. No misreading lets a card in."""

import io
from datetime import UTC

import openpyxl
import pytest

from csms.config.errors import InputError
from csms.control.timekeeping import iso
from csms.files.tags import read_tags
from testbed.sites import make_site


def read(text):
    found = read_tags("cards", text.encode(), UTC, None, set())
    found.check(ignore_unknown=False)
    return found.tags


@pytest.mark.parametrize(
    "text",
    [
        "Kartennummer;Gesperrt\nIN;FALSCH\nOUT;WAHR",
        "Karte;Aktiv\nIN;ja\nOUT;nein\nSumme;",
        "RFID;Aktiv\nIN;x\nOUT;",
        "Tag,Status\nIN,Active\nOUT,lost",
        "Tag,Blocked,Active\nIN,no,yes\nOUT,yes,yes",
        "ocpp_tag_pk,id_tag,parent_id_tag,expiry_date,max_active_transaction_count,note\n"
        "7,IN,NULL,NULL,-1,spare\n8,OUT,NULL,2030-01-01T00:00:00.000Z,0,NULL",
        "ID Tag\tUser ID\tParent ID Tag\tExpiry Date/Time\tIn Transaction?\tBlocked?\n"
        "IN\t3\t\t2030-01-01 at 10:00\ttrue\tfalse\nOUT\t4\t\t\tfalse\ttrue",
    ],
)
def test_each_way_of_saying_that_a_card_is_barred(text):
    assert {tag: each["blocked"] for tag, each in read(text).items()} == {"IN": False, "OUT": True}


@pytest.mark.parametrize("never", ["31.12.9999", "9999-12-31 00:00:00", "12/31/2999", "2958465"])
def test_german_headings_and_a_date_that_means_never(never):
    tags = read(f"Karte;Vorname;Name;Gültig bis\nA;Driver;One;{never}\nB;;Two;01.02.2027")
    assert tags["A"] == {"driver": "Driver One", "expires": None}
    assert iso(tags["B"]["expires"]) == "2027-02-01T23:59:59+00:00"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Tag;Gültig bis\nA;01.02.2027\nB;05.13.2027", "row 3: Gültig bis '05.13.2027'"),
        ("Tag,Expires\nA,1/2/27\nB,3/4/27\nC,5/6/27\nD,5/13/27", "only '5/13/27'"),
        ("Tag,Status\nA,active\nB,pending", "row 3: Status 'pending'"),
        ("Tag,Blocked\nA,#N/A", "row 2: Blocked"),
        ("Tag,Bloqueada\nA,sim", "'Bloqueada'"),
        ("Tag,Spärrad\nA,ja", "'Spärrad'"),
        ("Tag,Ende\nA,01.02.2020", "'Ende'"),
        ("Tag,Bemerkung\nA,Karte verloren", "'Bemerkung'"),
        ("Tag,Expires\nA,01/12/2026\nB,05/13/2027", "only '05/13/2027'"),
        ("Tag;Expires\nA;01.03.27\nB;02.04.27\nC;01.13.27\nD;02.14.27", "row 4"),
        ("Karte;;;Ort\nA;gesperrt;Halle 2;B", "no title"),
        ("Karte,Zuletzt gesperrt\nA,01.02.2020", "'Zuletzt gesperrt'"),
        ("Tag,Access\nA,denied", "'Access'"),
        ("Tag,Off\nA,1 Mar 2020", "'Off'"),
        ("Karte;Fahrer\nA;One\nGesperrte Karten\nB;Two", "row 3"),
        ("Karte\nKarte;Gesperrt\nA;ja", "row 2"),
        ("Tag,Blocked,Gesperrt\nA,no,ja", "'Gesperrt'"),
        ("Tag" + "".join(f",c{n}" for n in range(250)) + ",Blocked\nA", "199 columns"),
    ],
)
def test_what_is_not_understood_is_named(text, named):
    with pytest.raises(InputError, match=named):
        read(text)


async def test_a_preview_changes_nothing_and_says_what_the_import_does(start):
    world = await start(make_site(1), simulated=False)
    await world.api.post("tags", content="tag,blocked\nSAME,no\nLOST,no\nFOUND,yes")
    before = await world.items("tags")
    text = "Karte;Gesperrt;Abteilung\nSAME;nein;A\nLOST;ja;A\nFOUND;nein;B\nNEW;nein;B"
    preview = (await world.api.post("tags?preview=true", content=text)).json()
    assert await world.items("tags") == before
    assert [preview[each] for each in ("added", "changed", "blocked", "unblocked")] == [1, 2, 1, 1]
    assert [each["tag"] for each in preview["changes"]] == ["FOUND", "LOST", "NEW"]
    assert preview["ignored_columns"] == ["Abteilung"]
    assert (await world.api.post("tags", content=text)).json() == {
        "added": 1,
        "known": 3,
        "ignored_columns": ["Abteilung"],
    }
    assert [each["tag"] for each in await world.items("tags") if each["blocked"]] == ["LOST"]


async def test_patch_changes_only_what_is_given_and_put_is_as_released(start):
    world = await start(make_site(1), simulated=False)
    await world.api.put("tags/T", json={"blocked": True, "priority": 3, "parent": "P"})
    for method, kept in ("PATCH", [True, 3, "P"]), ("PUT", [False, 1, "P"]):
        tag = (await world.api.request(method, "tags/t", json={"driver": "Driver One"})).json()
        assert [tag["blocked"], tag["priority"], tag["parent"]] == kept


def test_what_a_row_does_not_say_is_left_as_it_is():
    tags = read("tag,parent,state,department,blocked,expires\nA,\\N,CA,Block B\nB,,NY,C,n/a,")
    assert tags == {"A": {"parent": None}, "B": {"parent": None, "expires": None}}


def test_a_second_sheet_is_not_passed_over_in_silence():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for sheet in book.active, book.create_sheet("Gesperrt"):
        sheet.append(["Karte"]), sheet.append(["A"])
    book.save(saved)
    assert read_tags("cards", saved.getvalue(), UTC, None, set()).doubtful == ["Gesperrt"]
