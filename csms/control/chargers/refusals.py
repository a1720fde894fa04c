"""What an operator is told when a charger refuses one of Taper's own commands."""

from csms.control import commands
from csms.control.chargers.installation import Installation
from csms.control.events import KEY_CODE, CommandRefused, State

START = "refused-start"
HOW_TO_START = (
    'Set autostart to a tag that the charger knows, as in autostart = "04A1B2C3", or switch off '
    "AuthorizeRemoteTxRequests on the charger."
)
REFUSED_START = "It answered {word} when told to start with {tag}. " + HOW_TO_START
NO_START = "It has been told several times to start with {tag}, and has not. " + HOW_TO_START
REFUSED_STOP = (
    "It answered {word} when told to stop session {session}. Allow remote stops in its settings, "
    "or end that session at the charger."
)
REFUSED_READING = (
    "It answered {word} when asked for a reading, so Taper waits for those that it sends by "
    "itself. Switch on its RemoteTrigger feature, or see that {setting} is {seconds} or less."
)


def tag_of(start: commands.StartRemotely) -> str:
    return "a key code" if start.token_type == KEY_CODE else f"the tag {start.id_tag!r}"


def take(installation: Installation, event: CommandRefused) -> None:
    """Not where the command had merely been overtaken, or nothing is lost without it."""
    charger = installation.chargers[event.charger]
    match event.command:
        case commands.StartRemotely(number):
            connector = charger.connectors[number - 1]
            if connector.transaction is None and connector.state is not State.FREE:
                text = REFUSED_START.format(word=event.word, tag=tag_of(event.command))
                installation.note(charger, START, text)
        case commands.StopRemotely(session):
            if any(connector.session == session for connector in charger.connectors):
                text = REFUSED_STOP.format(word=event.word, session=session)
                installation.note(charger, "refused-stop", text)
        case commands.AskForReading(number):
            needed = charger.sends_no_readings or charger.mount.metered
            if needed and charger.connectors[number - 1].state is State.CHARGING:
                text = REFUSED_READING.format(
                    word=event.word,
                    setting=charger.driver.interval_setting,
                    seconds=installation.site.reading_seconds,
                )
                installation.note(charger, "refused-reading", text)
