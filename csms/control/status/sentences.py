"""All that can be said of why a car charges or waits. Each language file translates every one."""

from enum import StrEnum

from csms.control.reason import Cause


class Sentence(StrEnum):
    """Those that no allocation's cause stands behind."""

    REFUSED = "Not charging: its tag was refused."
    NO_TAG = "Not charging: no tag has been shown yet."
    RELEASED = "Charging has been ended. The session closes when the car is unplugged."
    UNBILLABLE = "Not charging: this charger cannot be billed at this site."
    FAULT = "The charger reports a fault."
    SWITCHING = "Changing between three phases and one, which takes a minute or two."
    TESTED = "The charger is being tested, which takes a few minutes."
    DIPPED = "Lowered for a moment, to see whether the meter follows."
    DISOBEYS = "The charger ignores its limit, so the other cars make room for it."
    PINNED = "The charger has not accepted its latest limit; Taper keeps trying."
    OFFLINE_STARTS = "The charger is offline, and starts by itself at {time}."
    OFFLINE_LAPSES = "The charger is offline. Its last limit of {limit} {unit} lapses by itself."
    OFFLINE_KEEPS = "The charger is offline and keeps its last limit of {limit} {unit}."
    NO_OFFER = "The charger offers no current, although Taper allows it. Check the charger."
    WAKING = "The car has not come back from a pause. Taper is trying to wake it."
    ASLEEP = "The car has not come back from a pause. Unplug it and plug it in again."
    TOOK_NOTHING = "Not charging: the car has taken nothing. Check its timer and its charge limit."
    STOPPED_SHORT = "Not charging: the car has stopped by itself, short of its target."
    RESTS = "The car takes nothing: it is full, or has paused itself."
    OFFERED_AGAIN = "It is offered current again at {time}."
    CHARGING = "Charging."
    FIRST_LIMIT = "Waiting for its first limit."
    ABOUT_TO_START = "About to start, as soon as other cars have slowed down."
    DIMMED = "The grid operator has dimmed the site."
    READY_BY = "Charging, and should be ready by {time}."


CHARGING = {
    Cause.FIRST_CHARGE: "Starting: a short first charge shows what the car can take.",
    Cause.SPARE_CURRENT: "Past its target, and charging on spare current.",
    Cause.TAPERING: "Nearly full: the battery takes less and less, and others get the rest.",
    Cause.HELD_BY_CAP: (
        "Charging, held back by a charging profile from the operator or the back end."
    ),
    Cause.HELD_EXTERNALLY: "Charging, held back by a limit that its charger has from elsewhere.",
    Cause.EQUAL_SHARE: "Charging on an equal share, as no plan includes it.",
    Cause.FAIR_SHARE: "Charging on a fair share: there is too little for it to reach its target.",
    Cause.TOO_LITTLE_TIME: "Charging as fast as it can, but time is too short to reach its target.",
    Cause.OWN_POLICY: "Charging, as the site's own policy has decided.",
    Cause.PLANNED: "Charging. It is too early to say when it will be ready.",
}
STOPPED = {
    Cause.CAPPED: (
        "Waiting: a charging profile from the operator or the back end allows no current."
    ),
    Cause.CAPPED_EXTERNALLY: (
        "Waiting: a limit that its charger has from elsewhere allows no current."
    ),
    Cause.NO_DATABASE: "Waiting: no limit can be raised while the database cannot be written.",
    Cause.OPERATOR_LIMIT: "Waiting: the operator's limit leaves too little for a car.",
    Cause.GRID_LIMIT: "Waiting: the grid operator's limit leaves too little for a car.",
    Cause.DIMMED: "Waiting: the grid operator has dimmed the site, to too little for a car.",
    Cause.BLIND_METER: "Waiting: with no meter to go by, too little is left for a car.",
    Cause.NO_SUPPLY: "Waiting: its circuit has too little left for a car just now.",
    Cause.OWN_POLICY_WAITS: "Waiting, as the site's own policy has decided.",
    Cause.REACHED_TARGET: (
        "It has reached its target, and gets more when there is current to spare."
    ),
}
AWAITED = {
    Cause.CHEAPER_LATER: "Waiting for cheaper energy until {time}.",
    Cause.SUN_LATER: "Waiting for the sun until {time}.",
}
_GROUNDS = {
    Cause.PEAK: "to keep the site's peak down",
    Cause.MINIMUM_PAUSE: "so that it is not switched on and off too often",
    Cause.OTHERS_FIRST: "while other cars have their turn",
    Cause.IN_TIME_LATER: "as the plan still fills it in time",
}
WAITING = {cause: f"Waiting, {why}." for cause, why in _GROUNDS.items()}
WAITING_UNTIL = {
    cause: f"Waiting until {{time}} or sooner, {why}." for cause, why in _GROUNDS.items()
}
