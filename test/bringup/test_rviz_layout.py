import pytest

from leeway_bringup.ros_launch import rviz
from support.arms import shipped


def test_the_view_fits_a_large_arm_and_follows_a_mobile_base():
    small, large, mobile = (
        rviz.layout(shipped(name))["Visualization Manager"]
        for name in ("panda", "kr150_ur10e", "mir250_ur5e")
    )
    ratio = large["Views"]["Current"]["Distance"] / small["Views"]["Current"]["Distance"]
    assert ratio == pytest.approx(shipped("kr150_ur10e").size / shipped("panda").size)
    assert mobile["Global Options"]["Fixed Frame"] == "odom"
    assert mobile["Views"]["Current"]["Target Frame"] == "base_footprint"
