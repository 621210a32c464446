"""Whether a camera is where tf says, and whether its stamps are true."""

import math
from collections.abc import Iterator

import numpy as np

from leeway_check.checks.clocks import SYNCHRONISE
from leeway_check.checks.frames import Locate, Mounting
from leeway_check.findings import Finding, Level, counted, judged, level_of, listed, source_setting
from leeway_check.fit.calibration import FEWEST_POINTS, Fit
from leeway_check.fit.rig import Rig
from leeway_model.geometry import poses
from leeway_setup.registration import static_publisher

#: A fit determines the pose with this many different poses of the arm, and within these radians and metres.
FEWEST_POSES, SURE_TURN, SURE_SHIFT = 3, math.radians(1.0), 0.015
#: A camera may be this many metres off at the arm, and half its `spread` times the range.
SHIFT_SLACK = 0.01
#: The error of the stamps is given if it is known to within this many seconds.
SURE_LATENESS = 0.03
#: Stamps that are more than this many seconds before the exposure come from another clock.
OTHER_CLOCK = 0.25
MORE_POSES = {
    False: "record the arm in five or more poses that fill the camera's view, near and far",
    True: "record five or more views of still things, turning the wrist by 30 degrees about two axes",
}


def determined(fit: Fit) -> bool:
    """Whether the poses in the data pin the camera down."""
    turn, shift, _ = fit.uncertainty
    return fit.found and fit.poses >= FEWEST_POSES and turn <= SURE_TURN and shift <= SURE_SHIFT


def correction(fit: Fit, frame: str, mount: Mounting, rig: Rig, locate: Locate) -> str:
    """How to put the fitted pose on tf."""
    home = rig.robot.configuration("home")
    if mount.described:
        x, y, z = fit.guess.correction[:3, 3]
        turn = " ".join(f"{angle:.5f}" for angle in poses.rpy_of(fit.guess.correction))
        return (
            f"in the description, move {frame} by xyz {x:.5f} {y:.5f} {z:.5f} and rpy {turn} in its own axes"
        )
    if mount.moves:
        return f"{frame} moves on tf, so mend the description of whatever carries it"
    sensor, child, parent = (locate(name, None, home) for name in (frame, mount.child, mount.parent))
    pose = poses.inverse(parent) @ sensor @ fit.guess.correction @ poses.inverse(sensor) @ child
    return static_publisher(pose, mount.parent, mount.child)


def check_pose(topic: str, frame: str, fit: Fit, rig: Rig, line: str) -> Iterator[Finding]:
    """Judge tf's pose by the fit. `line` is its `correction`."""
    (turn, shift), (sure_turn, sure_shift, _) = fit.error, fit.uncertainty
    most_turn = max(rig.settings.spread, math.radians(0.5))
    most_shift = SHIFT_SLACK + most_turn / 2 * float(np.linalg.norm(fit.middle))
    needed = f"within {math.degrees(most_turn):.2f} degrees and {1000 * most_shift:.0f} mm"
    on_wrist = fit.on_wrist
    if not fit.found:
        yield _not_found(topic, fit, needed)
        return
    if fit.turned:
        measured = f"its data fit only with z forward and y down, and {frame} has x forward"
        mend = f"have the driver send its optical frame as frame_id. If it has none: {line}"
        yield Finding(Level.FAULT, "frames.optical", topic, measured, "an optical frame (REP 103)", mend)
    measured = (
        f"tf is off by {math.degrees(turn):.2f} ± {math.degrees(sure_turn):.2f} degrees, and by "
        f"{1000 * shift:.1f} ± {1000 * sure_shift:.1f} mm at the "
        f"{'camera' if on_wrist else 'middle of the arm'}. In {counted(fit.frames, 'frame')} and "
        f"{counted(fit.poses, 'pose')}, {fit.agreement:.0%} of the points fit, "
        f"to {1000 * fit.scatter:.1f} mm"
    )
    # To be at fault, tf must be off by one standard deviation more, or by four if the fit is not determined.
    doubt = 0.5 if determined(fit) else 2.0
    off = turn - doubt * sure_turn > most_turn or shift - doubt * sure_shift > most_shift
    if determined(fit):
        yield Finding(Level.FAULT if off else Level.OK, "camera.pose", topic, measured, needed, line)
    else:
        measured, mend = f"these poses cannot determine it: {measured}", MORE_POSES[on_wrist]
        yield Finding(
            Level.FAULT if off else Level.NOTE,
            "camera.pose",
            topic,
            measured,
            needed,
            f"{mend}. Until then: {line}" if off else mend,
        )
    if not on_wrist and rig.shell.rough:
        measured = (
            f"the meshes of {listed(rig.shell.stand_ins)} cannot be read"
            if rig.shell.stand_ins
            else "the description has no meshes"
        )
        mend = "for a real arm, give --from-driver or a robot folder from the vendor's description"
        yield Finding(
            Level.NOTE,
            "camera.model",
            topic,
            f"{measured}, so the fit is only as good as the simple shapes",
            "",
            mend,
        )


def check_stamps(topic: str, fit: Fit, rig: Rig) -> Finding:
    """Judge a camera's stamps by where it shows the moving arm."""
    late, sure, most = fit.guess.lateness, fit.uncertainty[2], rig.settings.stamp_error
    if not fit.found or sure > SURE_LATENESS:
        return Finding(
            Level.NOTE,
            "camera.stamps",
            topic,
            "not measured: it did not see the arm move",
            "",
            "record while the arm moves",
        )
    side = "before" if late > 0 else "after"
    measured = f"its stamps are {1000 * abs(late):.0f} ± {1000 * sure:.0f} ms {side} the exposure"
    if late > OTHER_CLOCK:
        return Finding(
            Level.FAULT,
            "clocks.offset",
            topic,
            measured,
            "stamps from the clock that Leeway follows",
            SYNCHRONISE,
        )
    setting = source_setting(topic, "stamp_error", min(abs(late) + sure + 0.01, 0.5))
    mend = f"have the driver stamp the exposure, or {setting}, which hides more near a moving arm"
    return judged(
        level_of(abs(late) - sure > most),
        "camera.stamps",
        topic,
        measured,
        (f"within {1000 * most:.0f} ms (stamp_error)", mend),
    )


def _not_found(topic: str, fit: Fit, needed: str) -> Finding:
    on_wrist = fit.on_wrist
    mend = "put its pose on tf to within 10 cm and 5 degrees. Check the robot and the camera_info too"
    if not (fit.contradicted or on_wrist) and fit.points >= FEWEST_POINTS:
        measured = "it sees something else before the arm's place: the arm is hidden, or tf is far off"
        return Finding(Level.WARNING, "camera.pose", topic, measured, needed, f"clear its view, or {mend}")
    if not fit.contradicted:
        measured = (
            "the camera did not move enough over a still scene"
            if on_wrist
            else "the arm is out of its view, or gives no depth"
        )
        return Finding(
            Level.NOTE, "camera.pose", topic, f"not measured: {measured}", needed, MORE_POSES[on_wrist]
        )
    what = (
        "the scene does not stand still as the wrist moves"
        if on_wrist
        else "it does not see the arm where tf has it, or within 20 cm of there"
    )
    return Finding(
        Level.FAULT, "camera.pose", topic, f"{what}: {fit.agreement:.0%} of the points fit", needed, mend
    )
