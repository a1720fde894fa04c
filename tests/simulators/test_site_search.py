"""The search over ordinary sites: a few of its seeds, and that it can fail."""

import json
import shlex
from dataclasses import replace

import numpy as np
import pytest

from optimizer.live import waiting
from simulators.replay.run import replay
from testbed.processes import csms
from testbed.site_search import checks, judge, shrink
from testbed.site_search.draw import draw

MOST_CARS = 40


@pytest.mark.parametrize("knows", ["truth", "stated", "nothing"])
@pytest.mark.parametrize("seed", range(15))
def test_no_drawn_site_loses_energy(seed, knows):
    assert checks.check(draw(seed, MOST_CARS), knows).fault is None


@pytest.mark.parametrize("seed", range(10))
def test_the_judge_agrees_with_hindsight_which_shares_no_code_with_it(seed):
    site = draw(seed, MOST_CARS)
    judged, summary = judge.hindsight(site), replay(site.study, "hindsight").summary()
    assert judged.kwh == pytest.approx(summary["delivered_kwh"], rel=0.002)
    assert judged.cost == pytest.approx(summary["cost"], rel=0.02, abs=0.05)


@pytest.mark.timeout(1200)  # it replays many sites, and takes minutes
def test_the_search_finds_a_planner_that_waits_without_proof_and_shrinks_the_site(monkeypatch):
    def as_if_alone(view, left, others_kw):
        return replace(buyers(view, left, others_kw), limit=left * 100)

    def believe_it(view, left, proposed_kw):
        return waiting.Proof(proposed_kw, np.zeros_like(view.patient), np.zeros_like(proposed_kw))

    def fault(site):
        return checks.check(site, "truth").fault

    def loses_without_proof(site):
        with monkeypatch.context() as patch:
            patch.setattr(waiting, "prove", believe_it)
            return "the tariff costs" in (fault(site) or "")

    buyers = waiting.buyers_of
    monkeypatch.setattr(waiting, "buyers_of", as_if_alone)
    sites = (draw(seed, MOST_CARS) for seed in range(100))
    site = next(s for s in sites if s.has_tariff and len(s.stays) > 20 and loses_without_proof(s))
    assert fault(site) is None  # the proof alone keeps the energy
    monkeypatch.setattr(waiting, "prove", believe_it)
    small = shrink.smallest(site, fault)
    assert len(small.stays) <= 4 < len(site.stays) / 5 and fault(small)


def test_a_printed_site_replays_as_it_was_played(tmp_path):
    site = draw(1, MOST_CARS)
    printed = csms(*shlex.split(site.write(tmp_path, "stated"))[1:], "--json")
    assert json.loads(printed.stdout) == replay(site.study, "planned", "stated").summary()
