"""Small sites with nested circuits and mixed wiring, drawn at random."""

from csms.config.errors import InputError
from testbed.sites import make_site


def random_site(chance):
    circuits = []
    for n in range(chance.randint(0, 4)):
        parent = chance.choice([{}, *({"parent": c["name"]} for c in circuits)])
        limit = chance.choice([16, 20, 32, [16, 25, 10]])
        circuits.append({"name": f"c{n}", "limit_a": limit} | parent)
    chargers = [
        {
            "id": f"CP-{n}",
            "max_a": chance.choice([10, 16, 32]),
            "connectors": chance.choice([1, 1, 2]),
            "wiring": chance.choice(["L1L2L3", "L2L3L1", "L3L1L2", "L1", "L2", "L3L1"]),
        }
        | chance.choice([{}, {}, {"shared_a": 20}])
        | chance.choice([{}, *({"circuit": c["name"]} for c in circuits)])
        for n in range(1, chance.randint(1, 6) + 1)
    ]
    site = {"limit_a": chance.choice([16, 32, 63])}
    try:
        return make_site(chargers, site | {"fallback_a": chance.choice([0, 6])}, circuits=circuits)
    except InputError:  # the fallback does not fit
        return make_site(chargers, site, circuits=circuits)


def limits_above(config, table):
    """For each line, by the name of what a charger's current passes through."""
    limits_a = {"site": config.site.amps(config.site)}
    if table.shared_a:
        limits_a[table.id] = [table.shared_a] * 3
    circuits = {each.name: each for each in config.circuits}
    circuit = circuits.get(table.circuit)
    while circuit:
        limits_a[circuit.name] = circuit.amps(config.site)
        circuit = circuits.get(circuit.parent)
    return limits_a
