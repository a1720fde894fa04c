import math
import random

import pytest

from simulators.replay.sizing import search


def searched(curve, percent, guess_kw, most_kw=1000):
    tried = {}

    def percent_at(kw):
        assert kw > 0 and kw not in tried
        tried[kw] = curve(kw)
        return tried[kw]

    return search(percent_at, percent, guess_kw, most_kw), tried


def smooth(kw):
    return 100 * (1 - math.exp(-((kw / 40) ** 1.7)))  # 99% at 98.2 kW


@pytest.mark.parametrize("guess_kw", [84, 98, 110])
def test_a_smooth_curve_takes_few_replays(guess_kw):
    found_kw, tried = searched(smooth, 99, guess_kw)
    assert 98.2 <= found_kw <= 99.2 and len(tried) <= 5


@pytest.mark.parametrize("seed", range(4))
def test_a_rough_curve_ends_with_enough_beside_too_little(seed):
    draw = random.Random(seed)
    for _ in range(200):
        full_kw, stair_kw = 10 ** draw.uniform(-0.5, 2.7), draw.choice([0.01, 1.38, 4.14])
        percent = draw.choice([50, 95, 99, 100])

        def curve(kw, full_kw=full_kw, stair_kw=stair_kw):
            share = kw // stair_kw * stair_kw / full_kw * draw.uniform(0.98, 1)
            return 100 * min(share, 1)

        found_kw, tried = searched(curve, percent, 10 ** draw.uniform(-1, 2.7))
        short_kw = max((kw for kw in tried if tried[kw] < percent), default=0)
        assert tried[found_kw] >= percent and len(tried) <= 40
        assert 0 < found_kw - short_kw <= max(0.01 * short_kw, 0.1) + 1e-9


def test_it_gives_up_where_no_connection_is_enough():
    found_kw, tried = searched(lambda kw: min(kw, 90), 99, 50, most_kw=400)
    assert found_kw is None and max(tried) > 400 and len(tried) <= 12
