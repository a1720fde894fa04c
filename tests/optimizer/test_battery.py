import pytest

from optimizer import Battery


@pytest.mark.parametrize(
    ("soc", "kw"),
    [(0.7, 27.2426), (0.88395, 11.04), (0.9, 9.6259), (0.96, 4.3409), (0.96228, 4.14), (1, 0.8175)],
)
def test_the_cap_of_the_papers_car(soc, kw):
    assert Battery().cap_kw(soc) == pytest.approx(kw, abs=1e-3)


def test_the_cap_is_reached_at_415_volts():
    assert Battery().terminal_v(0.9, Battery().cap_kw(0.9)) == pytest.approx(415)


def test_the_slope_joins_two_caps():
    battery = Battery(capacity_kwh=80)
    fall_kw = battery.taper_kw_per_kwh * battery.room_kwh(0.7, 0.9)
    assert fall_kw == pytest.approx(battery.cap_kw(0.7) - battery.cap_kw(0.9))
