"""What makes no sense is refused, and each supply has a starting file."""

import json
import re

import pytest

from csms.cli.main import main
from csms.config.errors import InputError
from testbed.sites import make_site, site_data, write_site

SPLIT, DELTA, DC = {"supply": "split"}, {"supply": "delta"}, {"kind": "dc", "max_kw": 50}


@pytest.mark.parametrize(
    ("site", "charger", "cause"),
    [
        (SPLIT | {"phases": 3}, {}, 'phases = 3 does not fit supply = "split"'),
        (SPLIT | {"voltage": 240}, {}, "write 120"),
        (SPLIT, {"phases": 3}, "phases = 3 uses L3, but this split supply has only L1 and L2"),
        (SPLIT, {"wiring": "L1-L3"}, "wiring 'L1-L3' uses L3"),
        (SPLIT, {"wiring": "L1L2"}, 'write wiring = "L1-L2"'),
        (DELTA, {"wiring": "L2"}, "wiring 'L2' needs a neutral"),
        (DELTA, {"phase_switching": True}, "phase_switching needs a neutral"),
        ({}, {"wiring": "L1-L1"}, "names a phase twice"),
        ({}, {"wiring": "L1-L2-L3"}, "must be like"),
        ({}, {"wiring": "L1-L2", "phases": 3}, "does not fit phases = 3"),
        ({}, {"wiring": "L1", "phase_switching": True}, "needs a charger on three phases"),
        ({}, {"kind": "dc"}, "needs max_kw"),
        ({}, DC | {"max_a": 125}, "max_a is for AC chargers"),
        ({}, DC | {"profile_unit": "A"}, "the battery's current"),
        ({}, {"max_kw": 22}, "max_kw is for DC chargers"),
        ({"phases": 1, "max_imbalance_a": 20}, {}, "max_imbalance_a needs lines"),
        ({"limit_a": [16, 16]}, {}, "one for each of the 3 lines"),
        ({"max_imbalance_a": 10, "fallback_a": 6}, {}, "above max_imbalance_a"),
    ],
)
def test_refused_with_the_key_and_the_cause(site, charger, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        make_site(2, site, charger)


@pytest.mark.parametrize(
    ("supply", "shown"),
    [("wye", "22.1 kW"), ("delta", "12.7 kW"), ("split", "16 A on L1-L2, 3.8 kW at 240 V")],
)
def test_init_writes_a_file_for_each_supply(tmp_path, capsys, supply, shown):
    path = str(tmp_path / "site.toml")
    assert main(["init", path, "--supply", supply]) == main(["check", path]) == 0
    assert shown in (text := capsys.readouterr().out) and "No problems found" in text


def test_check_points_out_a_second_line_that_may_be_missing(tmp_path, capsys):
    path = write_site(tmp_path / "site.toml", site_data(1, {"voltage": 120}, {"wiring": "L1"}))
    main(["check", str(path)])
    assert "For one at 208 V, write its two lines" in capsys.readouterr().out


@pytest.mark.parametrize(
    "command",
    [
        ["replay"],
        ["replay", "--policy", "hindsight"],
        ["plan"],
        ["demo", "--headless", "--sessions"],
    ],
)
def test_studies_take_a_mixed_site(tmp_path, capsys, command):
    chargers = [
        {"id": "A", "wiring": "L1-L2"}, {"id": "B", "wiring": "L1-L3"},
        {"id": "C", "phase_switching": True}, {"id": "D"} | DC,
    ]  # fmt: skip
    site = write_site(
        tmp_path / "site.toml", site_data(chargers, {"limit_a": 30, "max_imbalance_a": 25})
    )
    rows = [f"{c},{c},2026-03-02T08:00,2026-03-02T09:00,40,0.1,70\n" for c in "ABCD"]
    (path := tmp_path / "day.csv").write_text(
        "id,charger,arrival,departure,energy_kwh,soc,capacity_kwh\n" + "".join(rows)
    )
    assert main([*command, str(path), "--config", str(site), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert 15 < result["delivered_kwh"] <= 20.7 and not result.get("overload_a")
