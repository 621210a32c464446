import gc
import weakref

import numba
import numpy as np

from leeway_model.packed import pack


@numba.njit
def add_up(packed):
    (values, scale), total = packed.value
    total[0] = scale * values.sum()


def test_a_pack_shares_its_arrays_and_keeps_them_alive_for_as_long_as_it_lives():
    values, total = np.arange(4.0), np.zeros(1)
    packed, alive = pack(((values, 2.0), total)), weakref.ref(values)
    values[0] = 4.0
    del values
    gc.collect()
    add_up(packed)
    assert total[0] == 20.0 and alive() is not None
    del packed
    assert alive() is None
