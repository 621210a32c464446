"""The exception for a job that could not be done although its input was good."""


class JobError(Exception):
    """A job could not be done, although its input was good.

    It is shown without a traceback; the exit status is 1.
    """
