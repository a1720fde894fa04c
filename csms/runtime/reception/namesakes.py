"""Which of a charger's sessions a message is about. After a reboot it may give a name again."""

from collections.abc import Mapping, Sequence

from csms.control.events import TransactionNews
from csms.control.records.session import WEEK, Session
from csms.store.records import YEAR_2010

STEP_SECONDS = 600  # by which a clock may have stepped between two messages of one transaction
AFTERMATH_SECONDS = 60  # for which some chargers go on sampling one that has ended
SAME_WH = 1.0
SOON_WH = 100.0  # by which a first sample may differ from the one that is called the beginning


def choose(
    news: TransactionNews, latest: Mapping[int, int], namesakes: Sequence[Session]
) -> Session | None:
    """From the newest first. None if it is about a transaction that is not known yet. `latest`
    has the id of each connector's latest session."""
    here = [each for each in namesakes if _may_be_there(each, news)]
    replaced = [each for each in here if each.id < latest.get(each.connector, 0)]
    here = [each for each in here if not (each in replaced and _counts_anew(each, news))]
    here = [each for each in here if not _began_otherwise(each, news)]
    if repeated := next((each for each in here if _ended_so(each, news)), None):
        return repeated
    if news.begins:
        return next((each for each in here if _began_so(each, news)), None)
    fitting = [each for each in here if _may_have_sent(each, news)]
    if fitting and fitting[0] is not here[0] and not _is_from_before(here[0], news):
        return None  # the newest is over, so this is of a newer one still
    return next((each for each in fitting if not _is_from_before(each, news)), None) or next(
        iter(fitting), None
    )


def is_surely_of(session: Session, news: TransactionNews) -> bool:
    """Whether no other need be looked at. The session must be the newest of its name."""
    assert session.trail
    if news.ends and not session.trail.is_next(news):
        return False
    plain = not (news.begins or session.has_ended or _is_from_before(session, news))
    plain = plain and not (_began_otherwise(session, news) or _counts_anew(session, news))
    return plain and news.connector in (0, session.connector)


def _may_be_there(session: Session, news: TransactionNews) -> bool:
    assert session.trail
    return not news.connector or session.connector in (0, news.connector) or session.trail.placed


def _counts_anew(session: Session, news: TransactionNews) -> bool:
    """Its end was never heard, and this is later than all of it but has a lower number."""
    assert session.trail
    trail = session.trail
    if not session.estimated or news.sequence is None or news.sequence >= (trail.sequence or 0):
        return False
    return trail.time is not None and YEAR_2010 <= trail.time < (news.charger_time or 0.0)


def _ended_so(session: Session, end: TransactionNews) -> bool:
    assert session.trail
    if not (end.ends and session.has_ended and end.charger_time == session.charger_stopped):
        return False
    return end.sequence == session.trail.sequence and end.latest_wh == session.meter_stop_wh


def _began_so(session: Session, start: TransactionNews) -> bool:
    assert session.trail
    register = session.register
    if session.trail.start_heard:
        # A later one would begin where this has got to, unless each counts from nothing.
        left_behind = start.begin_wh and (register.last_wh or 0.0) > start.begin_wh + SAME_WH
        left_behind = left_behind and not _differ(register.start_wh, start.begin_wh)
        if left_behind and (session.charger_started == start.charger_time or not session.stopped):
            return True
        # After each reset of a clock, a new start may look just like a finished one.
        ambiguous = session.has_ended and (start.charger_time or 0.0) < YEAR_2010
        return session.charger_started == start.charger_time and not ambiguous
    if register.last_wh is not None and (start.begin_wh or 0.0) > register.last_wh + SAME_WH:
        return False
    if session.charger_started is None or start.charger_time is None:
        return True
    if session.charger_started < (session.charger_stopped or 0.0) <= start.charger_time:
        return False
    return -STEP_SECONDS <= session.charger_started - start.charger_time < WEEK


def _began_otherwise(session: Session, news: TransactionNews) -> bool:
    """A transaction has one first sample. Some chargers stamp it anew when they repeat it."""
    assert session.trail
    if session.trail.is_next(news) and not (session.has_ended or news.begins):
        return _differ(session.register.start_wh, news.begin_wh, SOON_WH)
    guessed = session.trail.begin_guessed != news.begin_guessed
    if _differ(session.register.start_wh, news.begin_wh, SOON_WH if guessed else SAME_WH):
        return True
    first_at = session.trail.first_sampled
    places_it = news.connector and news.begin_wh is not None and not (news.ends or news.begins)
    return bool(
        places_it and not guessed and first_at is not None and first_at != news.begin_sampled
    )


def _may_have_sent(session: Session, news: TransactionNews) -> bool:
    if not session.has_ended:
        return True
    if news.ends and _differ(session.meter_stop_wh, news.latest_wh):
        return False
    times = [
        each for each in (session.charger_started, session.charger_stopped) if each is not None
    ]
    if news.charger_time is None or not times:
        return True
    assert session.trail
    earliest = min(times) - (STEP_SECONDS if session.trail.start_heard else WEEK)
    plain = not (news.ends or news.connector or news.tag)
    before_its_end = plain and news.sequence == (session.trail.sequence or 0) - 1
    latest = max(times) + (STEP_SECONDS if before_its_end else AFTERMATH_SECONDS)
    return earliest <= news.charger_time <= latest


def _is_from_before(session: Session, news: TransactionNews) -> bool:
    """By the clock and by the register, since either alone may have been set back."""
    assert session.trail
    trail = session.trail
    if session.charger_started is None or news.charger_time is None or not trail.start_heard:
        return False
    if news.charger_time == session.charger_started:
        return news.ends  # as when a reboot ends one and begins the next
    follows = trail.sequence is not None and news.sequence in (trail.sequence, trail.sequence + 1)
    follows = follows and not (news.ends and news.charger_time >= YEAR_2010)
    if news.charger_time > session.charger_started or (follows and not session.has_ended):
        return False
    start_wh = session.register.start_wh
    return start_wh is None or news.latest_wh is None or news.latest_wh <= start_wh


def _differ(one: float | None, other: float | None, by_wh: float = SAME_WH) -> bool:
    return one is not None and other is not None and abs(one - other) > by_wh
