"""The one error that users are meant to see."""


class InputError(Exception):
    """Bad input. The message gives the cause and the mend; the job that reports it adds the name."""
