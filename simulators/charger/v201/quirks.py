"""The ways in which 2.0.1 stations differ. Most of 1.6's quirks apply to them too."""

from enum import StrEnum, auto


class Quirk201(StrEnum):
    # Start and stop points
    STARTS_AT_PLUG_IN = auto()
    STARTS_AT_AUTHORIZATION = auto()
    STARTS_AT_ENERGY = auto()
    ENDS_AT_UNPLUG = auto()
    # Events
    REUSES_IDS = auto()
    SEQUENCE_ZERO = auto()
    REPEATS_EVENTS = auto()
    SWAPS_EVENTS = auto()
    MULTIPLIERS = auto()
    OLD_SAMPLES_AT_END = auto()
    NO_SAMPLES_AT_ENDS = auto()
    # Statuses
    TWO_PLUGS = auto()
    STATUS_BY_EVENT = auto()
    # Profiles
    KEEPS_TX_PROFILES = auto()
    RATE_LIMIT = auto()
    NO_REASONS = auto()
    NO_PROFILE_LIST = auto()
    LISTS_IN_PIECES = auto()
    SMART_CHARGING_OFF = auto()
    # The device model
    ONE_ITEM_AT_ONCE = auto()
    # Cars
    CAR_STATES_NEEDS = auto()
