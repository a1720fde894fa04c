"""One TransactionEvent (block E) as reports. Its energy is in its samples, and nowhere else."""

from csms.control.driver import reports
from csms.control.driver.reports import MeterValue, Report
from csms.control.driver.wire import Payload
from csms.control.events import Reading, State, StatusChanged, StopCause, Stopped, TransactionNews
from csms.gateway import fields
from csms.gateway.shared import meter_values
from csms.gateway.v201 import payloads

STATES = {
    "Charging": State.CHARGING,
    "SuspendedEV": State.PAUSED_BY_CAR,
    "SuspendedEVSE": State.PAUSED_BY_CHARGER,
    "EVConnected": State.PLUGGED_IN,
    "Idle": State.FREE,
}
STATE_WORDS = {word.lower(): word for word in STATES}
STOP_CAUSES = {  # "Local" is also what no reason at all stands for.
    "evdisconnected": StopCause.UNPLUGGED,
    "remote": StopCause.REMOTE,
    "powerloss": StopCause.REBOOT,
    "reboot": StopCause.REBOOT,
    "immediatereset": StopCause.REBOOT,
    "other": StopCause.OTHER,
} | dict.fromkeys(
    (
        "deauthorized", "emergencystop", "energylimitreached", "groundfault", "localoutofcredit",
        "masterpass", "overcurrentfault", "soclimitreached", "stoppedbyev", "timelimitreached",
    ),
    StopCause.ON_PURPOSE,
)  # fmt: skip
# After these no more energy is offered, though the transaction may go on until the cable is out.
RELEASING = "stopauthorized", "remotestop", "deauthorized", "energylimitreached", "timelimitreached"
AUTHORISING = "authorized", "remotestart"
PERIODIC = "metervalueperiodic", "metervalueclock"
LONGEST_NAME = 128  # the specification allows 36
LONGEST_REASON = 32
DECIMALS = 3  # of a register in Wh; any more come from scaling it
SAME_MOMENT_SECONDS = 5  # a sample that is no older than this is the event's own
OUTER_ENTRIES = 50  # at each end of a list, among which its first and last samples are looked for


def reports_of(charger: str, payload: Payload, autostart_tag: str | None) -> list[Report]:
    info = payloads.member(payload, "transactionInfo")
    kind = _word(payload, "eventType")
    trigger = _word(payload, "triggerReason")
    word = STATE_WORDS.get(_word(info, "chargingState"), "")
    time = fields.time(fields.get(payload, "timestamp"))
    given = payload.get("meterValue") or fields.get(payload, "meterValue")
    listed, left_out = meter_values.first_and_last(given if isinstance(given, list) else [given])
    entries = fields.objects(listed)
    news = TransactionNews(
        charger,
        _name(info),
        begins=kind == "started",
        ends=kind == "ended",
        sequence=fields.integer(fields.get(payload, "seqNo")),
        charger_time=time,
        offline=payload.get("offline") in (True, "true"),
        released=_released(trigger, word),
    )
    routine = kind == "updated" and trigger in PERIODIC
    if not routine or "evse" in payload or "idToken" in payload:
        news.connector = payloads.number(fields.get(payloads.member(payload, "evse"), "id"))
        news.tag, news.token_type = payloads.token(payload)
        if autostart_tag and _is_anybodys(news, trigger):
            news.tag, news.token_type = autostart_tag, None
    own = _own_value(charger, entries, time)
    if own:
        news.latest_wh = own.reading.energy_wh
    news.runs = word not in ("", "Idle") or bool(news.latest_wh)
    if not routine:
        first = _sample(entries, "transaction.begin")
        if first is None and own and news.begins:
            first, news.begin_guessed = own.reading, True
        if first and first.energy_wh is not None:
            news.begin_wh = round(first.energy_wh, DECIMALS)
            news.begin_sampled = first.charger_time
    if news.ends and (last := _sample(entries, "transaction.end")):
        news.latest_wh = last.energy_wh and round(last.energy_wh, DECIMALS)

    found: list[Report] = [news]
    if word and not news.ends:
        found.append(StatusChanged(charger, 0, STATES[word], word, charger_time=time))
    if earlier := [each for each in entries if not (own and each is own.entry)]:
        values = (meter_values.parse(charger, 0, None, each, nested=True) for each in earlier)
        found.append(reports.Readings(values, past=True))
    if own:
        found.append(reports.Readings([own], past=news.offline or news.ends or news.begins))
    if news.ends:
        reason = fields.text(fields.get(info, "stoppedReason"), LONGEST_REASON) or "Local"
        cause = STOP_CAUSES.get(reason.lower(), StopCause.UNSTATED)
        stop = Stopped(charger, None, news.latest_wh, time, cause, reason)
        found.append(reports.StopReported(stop, payload))
    if left_out:
        found.append(meter_values.long_stop(charger, left_out))
    return found


def _name(info: Payload) -> str:
    """Exactly as it came, if it can be: a TxProfile must carry it."""
    given = fields.get(info, "transactionId")
    exact = type(given) is str and len(given) <= LONGEST_NAME and given.isprintable()
    return given if exact else fields.text(given, LONGEST_NAME)


def _word(payload: Payload, key: str) -> str:
    value = fields.get(payload, key)
    return value[:LONGEST_REASON].strip().lower() if isinstance(value, str) else ""


def _is_anybodys(news: TransactionNews, trigger: str) -> bool:
    """Whether it may charge with no tag: by the station's setting, or by a remote start."""
    return news.token_type == payloads.NO_TOKEN or (news.tag is None and trigger == "remotestart")


def _released(trigger: str, state: str) -> bool | None:
    if trigger in RELEASING:
        return True
    resumes = trigger == "chargingstatechanged" and state == "Charging"
    return False if resumes or trigger in AUTHORISING else None


def _own_value(charger: str, entries: list[Payload], time: float | None) -> MeterValue | None:
    """The latest, unless it is an old one that the station has kept until now."""
    if not entries:
        return None
    latest = entries[0]
    if len(entries) > 1:
        latest = max(reversed(_outer(entries)), key=_time_of)
    value = meter_values.parse(charger, 0, None, latest, nested=True)
    sampled = value.reading.charger_time
    is_old = time is not None and sampled is not None and sampled < time - SAME_MOMENT_SECONDS
    return None if is_old else value


def _sample(entries: list[Payload], context: str) -> Reading | None:
    """Of the register, with that context."""
    for entry in _outer(entries):
        samples = fields.objects(fields.get(entry, "sampledValue"))[: meter_values.MOST_SAMPLES]
        if chosen := [each for each in samples if _word(each, "context") == context]:
            # Without their context, which the parser takes for a sign of second best.
            bare = [{key: each[key] for key in each if key != "context"} for each in chosen]
            alone = {"timestamp": fields.get(entry, "timestamp"), "sampledValue": bare}
            reading = meter_values.parse("", 0, None, alone, nested=True).reading
            if reading.energy_wh is not None:
                return reading
    return None


def _outer(entries: list[Payload]) -> list[Payload]:
    if len(entries) <= 2 * OUTER_ENTRIES:
        return entries
    return entries[:OUTER_ENTRIES] + entries[-OUTER_ENTRIES:]


def _time_of(entry: Payload) -> float:
    return fields.time(fields.get(entry, "timestamp")) or 0.0
