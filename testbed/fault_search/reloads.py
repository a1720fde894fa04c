"""Changes to the site file, which the wiring then really has."""

import copy

from csms.config.errors import InputError
from csms.config.load import parse_site
from testbed.fault_search import physics
from testbed.meters import Instrument


def change(world):
    """Returns what has changed, or None if the new file would not be valid."""
    data = copy.deepcopy(world.data)
    what = world.chance.choice([_move_a_charger, _move_a_charger, _add_a_meter, _shorten_limits])(
        world, data
    )
    try:
        config = parse_site(data)
    except InputError:
        return None
    world.reload(data, config)
    return what


def _move_a_charger(world, data):
    table = world.chance.choice(data["chargers"])
    circuit = world.chance.choice([None, *(each["name"] for each in data["circuits"])])
    table.pop("circuit", None)
    table |= {"circuit": circuit} if circuit else {}
    return f"{table['id']} is moved to {circuit}"


def _add_a_meter(world, data):
    place = world.chance.choice([data, *data["circuits"]])
    seconds = world.scenario.physics.meter_seconds, world.config.site.reading_seconds
    place.setdefault("meter", physics.meter_table(world.chance, *seconds, Instrument()))
    return f"{place.get('name')} has a meter"


def _shorten_limits(world, data):
    for place in data, *data["circuits"]:
        if "meter" in place:
            place["meter"]["profile_seconds"] = 3 * world.config.site.reading_seconds
    return "limits must lapse sooner"
