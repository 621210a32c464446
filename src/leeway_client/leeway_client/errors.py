"""The exception for a job that could not be done although its input was good."""


class JobError(Exception):
    """Shown without a traceback; the exit status is 1."""
