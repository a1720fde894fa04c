"""From a meter's own numbers to each line's current, and what `csms check` says of the cost."""

import json
import re

import pytest

from csms.cli.main import main
from csms.config.errors import InputError
from csms.control.events import MeterKind
from csms.mqtt.meter import MeterParser
from csms.operations.meter_units import meter_read
from testbed.sites import make_site, site_data, write_site

MQTT = {"url": "mqtt://localhost"}


def read(meter, payload, topic="m"):
    config = make_site(1, mqtt=MQTT, meter={"topic": "m"} | meter)
    values = MeterParser(config.site, None, config.meter).read(topic, json.dumps(payload).encode())
    return meter_read(config.site, None, config.meter, values)


def test_currents_with_no_sign_take_that_of_their_power():
    keys = {"paths": ["a.i", "b.i", "c.i"], "sign_paths": ["a.p", "b.p", "c.p"]}
    sent = {"a": {"i": 3, "p": -690}, "b": {"i": 2, "p": 0}, "c": {"i": -7, "p": 1600}}
    assert read(keys, sent).amps == (-3, 2, 7)
    each_its_own = {"topic": ["m", "n", "o"], "paths": ["i"], "sign_paths": ["p"]}
    assert read(each_its_own, sent["a"], "n").amps == (None, -3, None)
    with pytest.raises(InputError, match=r"no usable number at 'b\.p'"):
        read(keys, sent | {"b": {"i": 2}})


def test_scale_is_in_the_meters_order_and_wiring_puts_that_on_the_sites_lines():
    sent = {"l1_a": 1, "l2_a": 2, "l3_a": 3}
    assert read({"scale": [10, -1, 1], "wiring": "l2l3l1"}, sent).amps == (3, 10, -2)
    total = read({"scale": -1, "unit": "kW", "wiring": "L2L1L3"}, 6.9)
    assert total.amps == pytest.approx((-10,) * 3) and total.kind is MeterKind.TOTAL_POWER


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"scale": 0}, "must not be 0"),
        ({"scale": [1, 1]}, "one for each phase"),
        ({"wiring": "L1L1L2"}, "each of the site's lines once"),
        ({"wiring": "L1L2"}, "each of the site's lines once"),
        ({"wiring": "backwards"}, "must be like"),
        ({"sign_paths": ["p"]}, "one for each of paths"),
        ({"sign_paths": ["a", "b", "c"], "unit": "W"}, "sign of their own"),
        ({"paths": list("abc"), "sign_paths": list("abc")}, "not to its current"),
        ({"uneven_a": 10}, "for a meter in watts"),
        ({"power_factor": 85}, "power_factor"),
        ({"delay_seconds": -1}, "delay_seconds"),
    ],
)
def test_a_wrong_key_is_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        make_site(1, meter=keys)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (site_data(10, {"limit_a": 63, "fallback_a": 6}), "up to 54 of 63 A.* at most 9 A"),
        (site_data(1, {"limit_a": 63}, meter={"unit": "W"}), "at 21 A.* 8.2 A. Read its amps"),
        (
            site_data(1, {"limit_a": 63}, mqtt=MQTT, meter={"unit": "W", "paths": ["p"]}),
            "busiest line.* 29.5 A.*uneven_a",
        ),
        (site_data(1, {"limit_a": 63}, {"kind": "dc", "max_kw": 50}), "up to 6.3 A. Have it"),
        (site_data(1, mqtt=MQTT, meter={"paths": ["a"]}), "one value for all lines.*each line's"),
        (site_data(1, {"max_imbalance_a": 20}, meter={}), "more than 14 A above another"),
    ],
)
def test_check_says_what_caution_costs_and_what_lifts_it(tmp_path, capsys, data, said):
    main(["check", str(write_site(tmp_path / "site.toml", data))])
    assert re.search(said, capsys.readouterr().out)
