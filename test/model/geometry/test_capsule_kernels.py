import coal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from leeway_model.geometry import capsule_kernels
from support.truth import coal_capsule, coal_distance, point_gaps

# A coarse grid makes parallel, crossing and zero-length axes common.
coordinates = st.one_of(st.integers(-2, 2).map(lambda n: n / 4), st.floats(-1, 1, width=16))


@given(arrays(float, (2, 2, 3), elements=coordinates))
def test_capsule_pairs_equal_coals(segments):
    radii = np.array([0.05, 0.08])
    gaps, points, normals = capsule_kernels.pair_gaps(segments, radii, np.array([[0, 1]]))
    assert gaps[0] == pytest.approx(coal_distance(*map(coal_capsule, segments, radii)), abs=1e-6)
    on_second = points[0] - (gaps[0] + radii.sum()) * normals[0]
    assert point_gaps(segments, 0 * radii, np.array([points[0], on_second])).diagonal() == pytest.approx(
        0, abs=1e-6
    )


@given(arrays(float, (3, 2, 3), elements=coordinates), arrays(float, (20, 3), elements=coordinates))
def test_each_capsules_first_point_is_its_nearest(segments, points):
    radii = np.array([0.05, 0.1, 0.2])
    expected = point_gaps(segments, radii, points)
    assert capsule_kernels.point_gaps(segments, radii, points) == pytest.approx(expected, abs=1e-9)
    capsules, indices, gaps, surface, normals = capsule_kernels.nearest_points(
        segments, radii, points, 9.0, 4
    )
    assert gaps[np.unique(capsules, return_index=True)[1]] == pytest.approx(expected.min(axis=1), abs=1e-9)
    assert surface - gaps[:, None] * normals == pytest.approx(points[indices], abs=1e-9)


def test_point_gaps_equal_coals():
    random = np.random.default_rng(2)
    segments, points = random.normal(0, 0.3, (4, 2, 3)), random.normal(0, 0.3, (25, 3))
    gaps = capsule_kernels.point_gaps(segments, np.full(4, 0.2), points)
    assert gaps.min() < 0
    for (c, i), gap in np.ndenumerate(gaps):
        ball = (coal.Sphere(0.01), coal.Transform3s(np.eye(3), points[i]))
        assert gap == pytest.approx(coal_distance(coal_capsule(segments[c], 0.2), ball) + 0.01, abs=1e-9)


def test_a_near_wall_does_not_hide_what_is_on_the_other_side():
    segments = np.array([[[0, 0, 0], [0, 0, 1.0]]])
    wall = np.array([(0.2, y, z) for y in np.linspace(-1, 1, 41) for z in np.linspace(-1, 2, 61)])
    points = np.vstack([wall, [-0.8, 0, 0.5]])
    _, indices, gaps, _, _ = capsule_kernels.nearest_points(segments, np.array([0.1]), points, 1.0, 4)
    assert gaps == pytest.approx([0.1, 0.1, 0.7, 0.1])
    assert np.ptp(points[indices[:2], 2]) > 0.5


def test_a_slim_capsule_that_rests_on_a_rim_also_meets_what_is_by_its_tip():
    segments = np.array([[[0, 0, 0], [0, 0, 0.15]]])
    points = np.array([[0.04, 0, 0.08], [0.05, 0, 0.15], [0.2, 0, 0.01]])
    _, indices, _, _, _ = capsule_kernels.nearest_points(segments, np.array([0.015]), points, 1.0, 4)
    assert indices.tolist() == [0, 1]
