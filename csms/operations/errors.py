"""Why an operation was not done. Bad input is an `InputError`, as everywhere."""


class OperationError(Exception):
    """Its text is for whoever asked."""


class ForbiddenError(OperationError):
    """The actor lacks the right."""


class NotFoundError(OperationError):
    """There is no such site, charger, session or link."""


class ConflictError(OperationError):
    """It cannot be done as things stand."""


class UnavailableError(OperationError):
    """Another node owns the site, or the database is away."""


class ChargerRefusedError(OperationError):
    """The charger has answered with an error."""


class ChargerSilentError(OperationError):
    """The charger may or may not have done it."""


class TooOftenError(OperationError):
    """There have been too many wrong guesses."""

    def __init__(self, wait_seconds: int) -> None:
        super().__init__(f"Too many tries. Wait {wait_seconds} s.")
        self.wait_seconds = wait_seconds
