import numpy as np
import pytest

from leeway_bringup.nodes.clock_offset import WINDOW, OffsetMeter


def measure(meter, ahead, delays):
    for there, back in delays:
        meter.add(100.0, 100.0 + there + ahead, 100.0 + there + back)
    return meter.offset()


@pytest.mark.parametrize(("ahead", "words"), [(0.02, "ahead of"), (-0.02, "behind"), (-3600.0, "behind")])
def test_an_offset_is_found_through_uneven_delays(ahead, words):
    offset = measure(OffsetMeter(), ahead, np.random.default_rng(0).exponential(0.004, (WINDOW, 2)))
    assert abs(offset.ahead - ahead) <= offset.error < 0.002
    assert offset.excessive and words in str(offset)


def test_a_slow_link_is_not_taken_for_an_offset():
    assert not measure(OffsetMeter(), 0.0, [(0.08, 0.001)] * WINDOW).excessive


def test_a_clock_that_is_set_right_is_forgiven():
    meter = OffsetMeter()
    assert meter.offset() is None
    assert measure(meter, 0.05, [(0.001, 0.001)]).excessive
    assert not measure(meter, 0.0, [(0.002, 0.002)] * WINDOW + [(-0.5, 0.0)]).excessive
