"""Finds a camera's pose and the error of its stamps, starting from tf."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from leeway_check.fit import solve, to_arm
from leeway_check.fit.rig import Guess, Rig, Shot
from leeway_check.fit.solve import Rows
from leeway_check.fit.to_scene import SceneMatcher
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array

#: How far a point may be from its plane in each round, in metres: from a rough start, and at the end.
ROUGH, FINE = (0.08, 0.08, 0.06, 0.05, 0.04, 0.03, 0.03), (0.04, 0.03, *[0.02] * 8)
FROM_AFAR = (0.2, 0.2, 0.15, 0.1, 0.1)
#: The rough search uses this many frames, and a wrist camera's fit this many.
FEW_FRAMES, WRIST_FRAMES = 8, 60
#: The errors of the stamps that are tried, in seconds.
LATENESSES = np.linspace(-0.4, 0.4, 17)
#: A point agrees with its plane within this many metres, and three times the source's noise.
AGREES = 0.015
#: A fit is believed if this share of the points agree, this share of those not hidden, and this many.
LEAST_SHARE, LEAST_UNHIDDEN, FEWEST_POINTS = 0.3, 0.7, 100
#: A fixed camera's must also have this share of a perfect score for the arm's silhouette, and lie within
#: this many radians of its start.
LEAST_OUTLINED, MOST_TURN = 0.25, 0.35
#: The axes of an optical frame in its camera's body frame (REP 103).
BODY_FROM_OPTICAL = poses.looking_at((0, 0, 0), (1, 0, 0))


class Fit(NamedTuple):
    """A camera's best pose, and how well the frames support it."""

    guess: Guess
    #: Whether it is believed; if not, whether the frames speak against it, and do not merely say nothing; and
    #: whether it began from tf's frame turned into an optical one.
    found: bool
    contradicted: bool
    turned: bool
    #: How many points were matched, the share of them that agree, and their scatter along the rays in metres.
    points: int
    agreement: float
    scatter: float
    #: The frames, and the different poses among them.
    frames: int
    poses: int
    #: Whether the arm carries the camera.
    on_wrist: bool
    #: In the sensor's frame: the middle of the arm, or for a wrist camera its own origin.
    middle: Array
    #: (7, 7), as `solve.covariance` gives it.
    covariance: Array

    @property
    def error(self) -> tuple[float, float]:
        """How far tf is off, in radians, and in metres at `middle`. A turn to optical axes is left out."""
        pose = (poses.inverse(BODY_FROM_OPTICAL) if self.turned else np.eye(4)) @ self.guess.correction
        return poses.discrepancy(pose, self.middle)

    @property
    def uncertainty(self) -> tuple[float, float, float]:
        """Two standard deviations in the worst direction: radians, metres at `middle`, and seconds."""
        at_middle = np.hstack([np.eye(3), np.cross(np.eye(3), self.middle).T])
        parts = self.covariance[3:6, 3:6], at_middle @ self.covariance[:6, :6] @ at_middle.T
        turn, shift = (2 * float(np.sqrt(np.linalg.eigvalsh(part)[-1])) for part in parts)
        return turn, shift, 2 * float(np.sqrt(self.covariance[6, 6]))


def calibrate(
    rig: Rig, shots: Sequence[Shot], behind: float = 0.0, check: Callable[[], None] = lambda: None
) -> Fit:
    """Fit one camera's frames. If they do not fit, try whether tf's frame is the camera's body frame.

    If its clock may be `behind` by so many seconds, that is tried too.

    `check` is called now and then, and raises to end it.
    """
    fit = _fit_wrist if shots[0].body else _fit_fixed
    plain = fit(rig, shots, Guess(np.eye(4)), check)
    if behind and (late := fit(rig, shots, Guess(np.eye(4), behind), check)).found:
        return late if not plain.found or late.agreement > plain.agreement else plain
    if not plain.found and (turned := fit(rig, shots, Guess(BODY_FROM_OPTICAL), check)).found:
        return turned._replace(turned=True)
    return plain


def _fit_fixed(rig: Rig, shots: Sequence[Shot], start: Guess, check: Callable[[], None]) -> Fit:
    def matcher(chosen: Sequence[Shot]) -> Callable[[Guess], Rows]:
        return _checked(functools.partial(to_arm.match, rig, chosen, rig.pose_numbers(chosen)), check)

    few = rig.most_varied(shots, FEW_FRAMES)
    roughly, match = matcher(few), matcher(shots)
    middles = [
        poses.apply(
            poses.inverse(rig.world_from_sensor(shot, start)), rig.robot.segments(rig.joints(shot, start))
        )
        for shot in few
    ]
    middle = np.reshape(middles, (-1, 3)).mean(axis=0)
    tries = [solve.refine(roughly, each, ROUGH, False) for each in (start, *to_arm.starts(rig, few, start))]
    guess = max(tries, key=lambda each: _merit(rig, roughly(each), middle))
    fastest = sorted(shots, key=lambda shot: -np.abs(rig.motion.at(shot.stamp)[1]).sum())
    if moving := [shot for shot in fastest[: len(shots) // 2 + 1] if rig.motion.at(shot.stamp)[1].any()]:
        in_motion = matcher(rig.most_varied(moving, FEW_FRAMES))
        # Of those that do about as well, the least is taken: a slow arm says little of the stamps.
        tries = [
            guess._replace(lateness=start.lateness + float(late)) for late in sorted(LATENESSES, key=abs)
        ]
        merits = np.array([_merit(rig, in_motion(each), middle) for each in tries])
        guess = tries[int(np.argmax(merits >= merits.max() - 0.05 * abs(merits.max())))]
    guess = solve.refine(match, guess, FINE, True)
    fit = _judged(rig, shots, guess, match(guess), middle)
    turn, _ = poses.discrepancy(poses.inverse(start.correction) @ guess.correction, middle)
    if fit.found and turn < MOST_TURN and to_arm.outlined(rig, few, guess) > LEAST_OUTLINED:
        return fit
    # The search may have wandered anywhere, so it is tf's own pose that the frames speak for or against.
    return _judged(rig, few, start, roughly(start), middle)._replace(found=False)


def _fit_wrist(rig: Rig, shots: Sequence[Shot], start: Guess, check: Callable[[], None]) -> Fit:
    shots = rig.most_varied(shots, WRIST_FRAMES)
    match = _checked(SceneMatcher(rig, shots, start).match, check)
    guess = solve.refine(match, start, (*FROM_AFAR, *ROUGH, *FINE), True)
    return _judged(rig, shots, guess, match(guess), np.zeros(3))


def _checked(match: Callable[[Guess], Rows], check: Callable[[], None]) -> Callable[[Guess], Rows]:
    def call(guess: Guess) -> Rows:
        check()
        return match(guess)

    return call


def _tolerance(rig: Rig, middle: Array) -> float:
    return AGREES + 3 * rig.settings.noise * max(float(middle @ middle), 0.5)


def _merit(rig: Rig, rows: Rows, middle: Array) -> float:
    """How well the points agree, less one for each that is behind the model. Hidden ones do not count."""
    off = rows.along_rays / _tolerance(rig, middle)
    return float(rows.weights @ (np.maximum(1 - off, 0.0) - (rows.residuals > 0) * (off > 2)))


def _judged(rig: Rig, shots: Sequence[Shot], guess: Guess, rows: Rows, middle: Array) -> Fit:
    scatter = rows.scatter(0.1)
    agrees = rows.along_rays < _tolerance(rig, middle)
    count, through = int(agrees.sum()), int((~agrees & (rows.residuals > 0)).sum())
    share = count / max(len(agrees), 1)
    found = count >= FEWEST_POINTS and share >= LEAST_SHARE and count >= LEAST_UNHIDDEN * (count + through)
    different = len(set(rig.pose_numbers(shots).tolist()))
    contradicted = not found and through >= max(FEWEST_POINTS, (1 - LEAST_UNHIDDEN) * (count + through))
    return Fit(
        guess=guess,
        found=found,
        contradicted=contradicted,
        turned=False,
        points=len(agrees),
        agreement=share,
        scatter=scatter,
        frames=len(shots),
        poses=different,
        on_wrist=bool(shots[0].body),
        middle=middle,
        covariance=solve.covariance(rows, FINE[-1]),
    )
