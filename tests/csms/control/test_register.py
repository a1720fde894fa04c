import pytest

from csms.control.records.register import Register


@pytest.mark.parametrize(
    ("start", "values", "stop", "kwh"),
    [
        (1000, [2000, 0, 0, 2500], None, 1.5),
        (1000, [2000, 1990, 2010], None, 1.01),
        (1000, [2000, 9e9, 2500], None, 1.5),
        (5_000_000, [5_001_000, 100, 300], None, 1.3),
        (5_000_000, [100, 300, 900], 5_001_000, 1.0),
        (0, [7_000_000, 7_000_500], 7_001_000, 1.0),
        (1000, [2000], 0, 1.0),
        (None, [2000, 2400], 2500, 0.5),
    ],
)
def test_energy_is_right_and_never_runs_backwards(start, values, stop, kwh):
    register, seen = Register(start, start), []
    for minute, wh in enumerate(values):
        register.read(wh, None, minute * 60)
        seen.append(register.energy_kwh)
    register.stop(stop)
    assert seen == sorted(seen) and register.energy_kwh == pytest.approx(kwh)


def test_old_readings_sent_again_are_not_a_restart():
    register = Register(0, 0)
    for time, wh in [(1, 100), (2, 200), (3, 5000), (1, 100), (2, 200), (4, 5100)]:
        register.read(wh, None, time)
    assert register.energy_kwh == 5.1
