"""Which cars may wait to save money. Waiting must never cost energy.

`saving` proposes what each car has in the present slot. The paper's planner must then prove, with
one schedule for all cars together and on a cautious view, that the later slots hold all the rest.
What they do not hold is added now, and a car that is short even then is not held back at all.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optimizer.live import saving
from optimizer.live.filling import Filling
from optimizer.live.problem import Cautious, Tariff
from optimizer.problem import Bools, Floats

FULL_SHARE = 0.95  # of a limit: a row that carries more leaves no car a free choice
TIGHT_SHARE = 0.6  # of the energy that a row could carry until the plan's end
LEAST_TAIL_KW = 0.5  # a tapering car is not followed below this
# Cars that are yet to come may be on other circuits and phases than the visits that stand for them.
# So each row leaves room on top for one more of them, or for this share of its limit if less.
MOST_SURPRISE = 0.35


class Waiting(NamedTuple):
    """What money means for each car that is here."""

    held: Bools  # it is sure to be filled. The others take what they can get
    due_kw: Floats  # what it is to have now
    wants_more: Bools  # it may also have what the others leave
    ceiling_kw: float  # on all cars' total now, for the sake of the sun or the peak
    peak_kw: float  # the same for the peak alone
    kw: Floats  # cars × slots
    crowded: Bools  # cars × slots: others may go first then
    shortfall_kwh: Floats  # at most; infinite for a car that is not patient


class Proof(NamedTuple):
    """For each car."""

    due_kw: Floats  # what it must have now
    pressed: Bools  # that is more than was proposed, or it is short all the same
    shortfall_kwh: Floats


def decide(view: Cautious, tariff: Tariff, here: int) -> Waiting:
    patient, kw = view.patient, _eager_kw(view)
    left, others_kw = _left(view.limit, view.usage, kw), tariff.base_kw + kw @ view.uptake
    cheap = saving.cheapest(buyers_of(view, left, others_kw), tariff)
    kw[:, patient] = cheap.kw.T
    wants_more = np.zeros(len(patient), np.bool_)
    wants_more[patient] = cheap.wants_more

    proposed_kw = _as_it_can_be_done(view, kw[0])
    proof = prove(view, _beside_newcomers(view, left, here), proposed_kw)
    ceiling_kw = float(cheap.ceiling_kw[0])
    if proof.pressed[:here].any():
        under_peak_kw = cheap.peak_kw - float(others_kw[0])
        ceiling_kw = max(ceiling_kw, min(float(proof.due_kw @ view.uptake), under_peak_kw))
        if np.isfinite(under_peak_kw) and len(patient) > here and not _may_overflow(view, kw):
            # A peak is paid for a month, so it is raised only for the cars that are likely to come.
            wants_more |= proof.pressed
            likely = replace(view, need_kwh=view.likely_share * view.need_kwh)
            proof = prove(likely, left, proposed_kw)
        ceiling_kw = max(ceiling_kw, float(proof.due_kw @ view.uptake))
    ceiling_kw += float(proof.due_kw @ (1 - view.uptake))  # it limits offers, not what is drawn
    ceiling_kw = max(ceiling_kw, view.min_kw[proof.due_kw > 0].max(initial=0.0))

    full_rows = view.usage @ kw.T >= FULL_SHARE * view.limit
    at_ceiling = view.uptake[patient] @ cheap.kw >= FULL_SHARE * cheap.ceiling_kw
    return Waiting(
        held=proof.shortfall_kwh[:here] == 0,
        due_kw=proof.due_kw[:here],
        wants_more=wants_more[:here],
        ceiling_kw=float(kw[0, ~patient].sum()) + ceiling_kw,
        peak_kw=max(cheap.peak_kw - float(tariff.base_kw[0]), 0.0),
        kw=kw.T[:here],
        crowded=(view.usage[:, :here].T @ full_rows > 0) | at_ceiling,
        shortfall_kwh=proof.shortfall_kwh[:here],
    )


def _may_overflow(view: Cautious, kw: Floats) -> bool:
    """Whether unforeseen cars are coming in, while the schedule leaves little of some row."""
    taken, offered = view.usage @ kw.T @ view.slot_hours, view.limit @ view.slot_hours
    return view.filling_up and bool(np.any(taken > TIGHT_SHARE * offered))


def prove(view: Cautious, left: Floats, proposed_kw: Floats) -> Proof:
    """It pays no heed to money."""
    patient, slots = view.patient, len(view.slot_hours)
    first_kwh, first_slot = proposed_kw * view.slot_hours[0], np.arange(slots) == 0
    rest = replace(
        view,
        need_kwh=np.maximum(view.need_kwh - first_kwh, 0.0),
        taper_kw=np.maximum(view.taper_kw - view.taper_slopes * first_kwh[:, None], 0.0),
    )
    left = _left(left, view.usage, first_slot[:, None] * proposed_kw)
    filling = Filling(rest, patient, left, first_kw=(view.max_kw - proposed_kw)[patient])
    filling.fill(from_slot=1)
    due_kw, pressed = proposed_kw.copy(), np.zeros(len(patient), np.bool_)
    pressed[patient] = filling.short
    if pressed.any():
        filling.fill(from_slot=0)
        due_kw[pressed] += filling.kw[0, pressed[patient]]
    shortfall_kwh = np.full(len(patient), np.inf)
    shortfall_kwh[patient] = np.where(filling.short, filling.shortfall_kwh, 0.0)
    return Proof(due_kw, pressed, shortfall_kwh)


def _eager_kw(view: Cautious) -> Floats:
    """Slots × cars. Those that are not patient take what they can at once, whoever waits."""
    kw = np.zeros((len(view.slot_hours), len(view.patient)))
    if not view.patient.all():
        eager = Filling(view, ~view.patient, view.limit)
        eager.fill(from_slot=0)
        kw[:, ~view.patient] = eager.kw
    return kw


def buyers_of(view: Cautious, left: Floats, others_kw: Floats) -> saving.Buyers:
    patient = view.patient
    return saving.Buyers(
        slot_hours=view.slot_hours,
        limit=left,
        usage=view.usage[:, patient],
        need_kwh=(view.need_kwh * view.likely_share)[patient],
        doubtful_kwh=view.doubtful_kwh[patient],
        max_kw=_latest_kw(view)[patient] * Filling(view, patient, left).usable,
        uptake=view.uptake[patient],
        running=view.running[patient],
        others_kw=others_kw,
    )


def _as_it_can_be_done(view: Cautious, kw: Floats) -> Floats:
    """For the patient cars. One with far less than its minimum has nothing, unless it is to finish
    in this slot, and none has more than its taper allows."""
    hours = view.slot_hours[0]
    too_little = kw < np.minimum(view.min_kw / 2, view.need_kwh / hours - 1e-6)
    cap_kw = (view.taper_kw / (1 + view.taper_slopes * hours / 2)).min(axis=1)
    return np.where(too_little | ~view.patient, 0.0, np.minimum(kw, cap_kw))


def _beside_newcomers(view: Cautious, left: Floats, here: int) -> Floats:
    slots = np.arange(len(view.slot_hours))
    first_comes = view.arrival[here:].min(initial=len(slots))
    one_more_a = (view.usage[:, here:] * view.max_kw[here:]).max(axis=0, initial=0.0)
    if not len(one_more_a):
        return left
    surprise_a = np.minimum(np.median(one_more_a), MOST_SURPRISE * left)
    return np.where(slots < first_comes, left, left - view.surprise * surprise_a)


def _latest_kw(view: Cautious) -> Floats:
    """Cars × slots: what each could take if it began as late as it can, and at least that before.

    So a schedule under these powers leaves the time that the taper takes.
    """
    hours, cars = float(view.slot_hours.max()), np.arange(len(view.need_kwh))
    kw = np.repeat(view.max_kw[:, None], len(view.slot_hours), axis=1)
    quickening = np.maximum(1 - view.taper_slopes * hours / 2, 0.1)  # from a slot's end to its mean
    had_kwh, slot = view.need_kwh.copy(), view.departure - 1
    while True:
        lines_kw = (view.taper_kw - view.taper_slopes * had_kwh[:, None]) / quickening
        cap_kw = np.maximum(lines_kw.min(axis=1), LEAST_TAIL_KW)
        tapers = (cap_kw < view.max_kw) & (had_kwh > 0) & (slot >= 0)
        if not tapers.any():
            return kw
        kw[cars[tapers], slot[tapers]] = cap_kw[tapers]
        had_kwh -= np.where(tapers, cap_kw * hours, 0.0)
        slot = slot - 1


def _left(limit: Floats, usage: Floats, kw: Floats) -> Floats:
    return np.asarray(np.maximum(limit - usage @ kw.T, 0.0))
