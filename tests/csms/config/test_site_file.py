from pathlib import Path

import pytest

from csms.config.errors import InputError
from csms.config.load import load_site, parse_site
from csms.control.series import from_intervals
from testbed.sites import site_data

TEXT = '[site]\nname = "Sør"\nlimit_kw = 22\n\n[[chargers]]\nid = "CP-1"\n'


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_as_editors_save_it(tmp_path, encoding, newline):
    (path := tmp_path / "site.toml").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    site = load_site(path).site
    assert site.name == "Sør" and site.amps(site) == pytest.approx([31.884] * 3, abs=1e-3)


def circuit(name, **more):
    return {"name": name, "limit_a": 16} | more


NIGHT = {"from": "22:00", "to": "06:00", "price": 1}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "site: is required"),
        ({"site": {"name": "a"}}, "give either limit_a or limit_kw"),
        (
            site_data(site={"setle_seconds": 1}),
            "site.setle_seconds: unknown key; did you mean 'settle_seconds'",
        ),
        (
            site_data(each={"max_amps": 1}),
            r"chargers\['CP-1'\].max_amps: unknown key; did you mean 'max_a'",
        ),
        (site_data(meter={"topik": "a"}), "did you mean 'topic'"),
        (site_data(site={"limit_a": -1}), "site.limit_a: must be greater than or equal to 0"),
        (site_data(site={"limit_a": float("nan")}), "site.limit_a"),
        (site_data(site={"limit_a": True}), "must be a number"),
        (site_data(site={"timezone": "Europe/Olso"}), "did you mean 'Europe/Oslo'"),
        (site_data(site={"fallback_a": 3}), "0 or at least 6"),
        (site_data(6, {"fallback_a": 6}), "adds up to 36 A, but the site allows 32 A"),
        (
            site_data(3, {"fallback_a": 6}, {"circuit": "a"}, circuits=[circuit("a")]),
            "circuit 'a' allows 16 A",
        ),
        (site_data(circuits=[circuit("a", parent="b"), circuit("b", parent="a")]), "loop: a → b"),
        (site_data(circuits=[circuit("a", parent="a")]), "loop"),
        (
            site_data(circuits=[circuit("hall"), circuit("b", parent="hal")]),
            "unknown parent 'hal'; did you mean",
        ),
        (site_data(each={"circuit": "x"}), "unknown circuit 'x'"),
        (site_data(each={"id": "same"}), "listed 2 times"),
        (site_data(each={"wiring": "L1L1L2"}), "names a phase twice"),
        (site_data(each={"wiring": "L4"}), "must be like"),
        (site_data(each={"wiring": "L2", "phases": 3}), "does not fit"),
        (site_data(site={"phases": 1}, each={"wiring": "L2"}), "the site has one phase"),
        (site_data(meter={"topic": "a"}), r"needs an \[mqtt\]"),
        (site_data(mqtt={"url": "http://a"}), "mqtt://"),
        (site_data(tariff={"periods": [NIGHT]}), "gap on mon 06:00"),
        (
            site_data(
                tariff={"price": 2, "periods": [NIGHT, NIGHT | {"from": "05:00", "to": "07:00"}]}
            ),
            "1 and 2 overlap on mon 05:00",
        ),
    ],
)
def test_mistakes_are_named(data, message):
    with pytest.raises(InputError, match=message):
        parse_site(data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[site\n", "line 1"),
        ("a = “b”", "straight quotes"),
        ("a = " + "[" * 9999, "nested"),
        ("#" * 2**22, "larger"),
    ],
    ids=range(4),
)
def test_unreadable_files_are_named(tmp_path, text, message):
    (path := tmp_path / "site.toml").write_text(text)
    with pytest.raises(InputError, match=f"site.toml: .*{message}"):
        load_site(path)


def test_the_examples_in_the_docs_load(tmp_path):
    text = (Path(__file__).parents[3] / "docs/reference/site-file.md").read_text()
    (path := tmp_path / "site.toml").write_text(
        "\n".join(part.split("```")[0] for part in text.split("```toml")[1:])
    )
    assert load_site(path).meter.blind_limit_a == 10


@pytest.mark.parametrize(
    ("starts", "message"),
    [([0, 1, 3, 4], "gap from 1970-01-01T02:00"), ([0, 1, 1, 2], "overlap at 1970-01-01T01:00")],
)
def test_prices_with_gaps_or_overlaps(starts, message):
    with pytest.raises(InputError, match=message):
        from_intervals([(hour * 3600, None, 1) for hour in starts], "prices")


def test_prices_may_change_from_hours_to_quarters():
    series = from_intervals([(hour * 3600, None, -hour) for hour in (0, 1, 2, 2.25, 2.5)], "prices")
    assert [series.at(hour * 3600) for hour in (1.9, 2.3, 2.7, 2.8)] == [-1, -2.25, -2.5, None]


def test_a_stray_byte_spoils_no_other_letter_and_is_reported(tmp_path, caplog):
    text = '[site]\nname = "Sør"\nlimit_a = 32\ntimezone = "europe/oslo"\n'
    (path := tmp_path / "site.toml").write_bytes(text.encode() + b"# caf\xe9")
    site = load_site(path).site
    assert (site.name, site.timezone) == ("Sør", "Europe/Oslo")
    assert "line 5: not UTF-8" in caplog.text


def test_the_example_for_each_supply_loads(tmp_path):
    text, found = (Path(__file__).parents[3] / "docs/reference/supplies.md").read_text(), set()
    for part in text.split("```toml")[1:]:
        (path := tmp_path / "site.toml").write_text(part.split("```")[0])
        found.add(load_site(path).site.supply)
    assert found == {"wye", "delta", "split"}
