"""Switches for the ways in which real chargers and cars depart from the specification."""

from enum import StrEnum, auto


class Quirk(StrEnum):
    # Messages
    WRONG_TYPES = auto()
    KILO_UNITS = auto()
    PER_PHASE_ONLY = auto()
    NO_TRANSACTION_ID = auto()
    UNREADABLE_VALUES = auto()
    REGISTER_DROPS = auto()
    REGISTER_IN_KWH = auto()
    REGISTER_PER_SESSION = auto()
    METER_START_ZERO = auto()
    CURRENT_ON_NEUTRAL = auto()
    CURRENT_IN_TENTHS = auto()
    WATTS_CALLED_KW = auto()
    NO_METER_VALUES = auto()
    CLOCK_NO_ZONE = auto()
    CLOCK_LOCAL = auto()
    CLOCK_1970 = auto()
    # Profiles
    STACK_LEVEL_ZERO = auto()
    RELATIVE_ONLY = auto()
    ABSOLUTE_ONLY = auto()
    WATTS_ONLY = auto()
    TX_PROFILE_ONLY = auto()
    DEFAULT_PROFILE_ONLY = auto()
    MAX_PROFILE_ONLY = auto()
    REJECTS_PROFILES = auto()
    REJECTS_ZERO = auto()
    IGNORES_LIMITS = auto()
    IGNORES_AFTER_PAUSE = auto()
    OLD_PROFILES = auto()
    FORGETS_PROFILES = auto()
    # Configuration
    REBOOTS_ON_MEASURANDS = auto()
    READ_ONLY_CONFIGURATION = auto()
    REJECTS_CONFIGURATION = auto()
    PASSWORD_IN_CONFIGURATION = auto()
    REJECTS_TRIGGERS = auto()
    # Connection
    NO_SUBPROTOCOL = auto()
    NO_PONG = auto()
    NO_UPGRADE_HEADER = auto()
    NO_BOOT = auto()
    DEAF_BEFORE_BOOT = auto()
    BOOTS_ON_RECONNECT = auto()
    ANSWERS_LATE = auto()
    ANSWERS_NEVER = auto()
    ANSWERS_ERROR = auto()
    # Transactions
    STOPS_WITH_MINUS_ONE = auto()
    READS_AFTER_STOP = auto()
    NEVER_STOPS = auto()
    WAITS_FOR_REMOTE_START = auto()
    # Cars
    CAR_NEEDS_8_A = auto()
    CAR_SLEEPS = auto()
    CAR_PAUSES = auto()
