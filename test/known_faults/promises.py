"""Marks for faults that are known and not yet mended.

Each test states what should hold. It must fail at its `promise`, and nowhere else. Once the fault is mended
the test passes, which is reported as a failure: then take the mark off, and move it beside its subject's.
"""

import pytest


class BrokenPromise(AssertionError):
    pass


def known_fault(reason):
    return pytest.mark.xfail(reason=reason, raises=BrokenPromise, strict=True)


def promise(holds, measured):
    if not holds:
        raise BrokenPromise(measured)
