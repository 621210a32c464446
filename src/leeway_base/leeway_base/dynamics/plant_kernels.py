"""The compiled dynamics of a differential base on four casters (Salamina 2024, 3.3 and 3.5.1).

`p` is a record with the fields of `DynamicsSettings`. The state is laid out by the indices below.
"""

from typing import Any

import numpy as np

from leeway_model.compiled import kernel
from leeway_model.geometry.poses import Array

#: Where each starts: x, y and yaw; the twist; its last acceleration; then left and right; then four casters.
PLACE, TWIST, ACCELERATION, SET_SPEED, MOTOR, CURRENT, SPEED_SUM, CURRENT_SUM = 0, 3, 6, 8, 10, 12, 14, 16
SWIVEL, SWIVEL_RATE, SIZE = 18, 22, 26
#: The longest time step, in seconds.
STEP = 2.5e-4
#: Slip is measured against at least this speed, in m/s, since its ratio has no limit at rest.
CRAWL = 0.05
GRAVITY = 9.81


@kernel
def friction(slip: float, peak: float, skid: float, grip: float, sliding: float) -> float:
    """A tyre's friction coefficient, with the slip's sign.

    It rises to `grip` at `peak`, then goes straight to `sliding` at `skid`.
    """
    size = abs(slip)
    if size <= peak:
        return grip * slip / peak
    return np.copysign(grip + (sliding - grip) * min((size - peak) / (skid - peak), 1.0), slip)


@kernel
def wheel_loads(state: Array, p: Any, load: Array, loads: Array) -> None:
    """Share the weight out among the wheels.

    It fills `loads`, in newtons: the left and right driven wheels, each front caster, and each rear one.

    The driven wheels bear half the weight and all the rolling moment, and the casters the pitching one.
    """
    weight = p.mass * GRAVITY - load[2]
    roll = load[3] + p.mass * p.height * state[ACCELERATION + 1]
    pitch = load[4] - p.mass * p.height * state[ACCELERATION]
    front, rear = p.caster_length, -p.caster_length
    for c in range(2):
        front -= p.caster_trail * np.cos(state[SWIVEL + c])
        rear -= p.caster_trail * np.cos(state[SWIVEL + 2 + c])
    loads[2] = min(max((pitch - rear * weight / 4) / (front - rear), 0.0), max(weight, 0.0) / 4)
    loads[3] = max(weight / 4 - loads[2], 0.0)
    for c in range(4):
        side = p.caster_width / 2 * (1 - 2 * (c % 2)) - p.caster_trail * np.sin(state[SWIVEL + c])
        roll += side * loads[2 + c // 2]
    loads[0] = min(max(weight / 4 - roll / p.track, 0.0), max(weight, 0.0) / 2)
    loads[1] = max(weight / 2 - loads[0], 0.0)


@kernel
def _advance_motor(
    state: Array, p: Any, side: int, wanted: float, speed: float, load: float, dt: float
) -> float:
    """Advance a motor and its two loops. Returns its wheel's forward force."""
    lever, motor = p.wheel_radius / p.gear_ratio, state[MOTOR + side]
    ramp = p.motor_acceleration * dt
    state[SET_SPEED + side] += min(max(wanted / lever - state[SET_SPEED + side], -ramp), ramp)
    error = state[SET_SPEED + side] - motor
    demand = p.speed_gain * error + p.speed_integral * state[SPEED_SUM + side]
    if abs(demand) < p.most_current:
        state[SPEED_SUM + side] += error * dt
    demand = min(max(demand, -p.most_current), p.most_current)
    volts = (
        p.current_gain * demand + p.current_integral * state[CURRENT_SUM + side] - p.torque_constant * motor
    )
    current = (p.inductance * state[CURRENT + side] + dt * volts) / (
        p.inductance + dt * (p.resistance + p.current_gain)
    )
    state[CURRENT + side] = current
    state[CURRENT_SUM + side] += (demand - current) * dt

    scale = max(abs(motor * lever), abs(speed), CRAWL)
    force = load * friction((motor * lever - speed) / scale, p.peak_slip, p.skid_slip, p.grip, p.sliding)
    inertia = p.rotor_mass * p.rotor_diameter**2 / 8
    state[MOTOR + side] += dt * (p.torque_constant * current - force * lever) / inertia
    return force


@kernel
def _sideways(p: Any, along: float, across: float, load: float) -> float:
    """A wheel's sideways force for each m/s of `across`, against it."""
    speed = max(np.sqrt(along * along + across * across), CRAWL)
    if abs(across) < 1e-12:
        return load * p.side_share * p.grip / (p.peak_angle * speed)
    angle = np.arcsin(across / speed)
    return load * p.side_share * friction(angle, p.peak_angle, p.skid_angle, p.grip, p.sliding) / across


@kernel
def advance(
    state: Array, p: Any, speed: float, turn_speed: float, load: Array, carried: Array, duration: float
) -> None:
    """Advance `state` under a command.

    `load` (6,) is the arm's force and torque about the root link, as if the base stood still. `carried` (3,)
    is the arm's mass, its inertia about the vertical and the height of its centre, which ride along.
    """
    steps, loads, swayed = max(int(np.ceil(duration / STEP - 1e-9)), 1), np.empty(4), load.copy()
    dt = duration / steps
    arm_mass, arm_inertia, arm_height = carried[0], carried[1], carried[2]
    mass, inertia = p.mass + arm_mass, p.inertia + arm_inertia
    for _ in range(steps):
        u, v, turning = state[TWIST], state[TWIST + 1], state[TWIST + 2]
        swayed[3] = load[3] + arm_mass * arm_height * state[ACCELERATION + 1]
        swayed[4] = load[4] - arm_mass * arm_height * state[ACCELERATION]
        wheel_loads(state, p, swayed, loads)
        forward, leftward, torque = load[0], load[1], load[5]
        for side in range(2):
            y = p.track / 2 * (1 - 2 * side)
            force = _advance_motor(state, p, side, speed - turn_speed * y, u - turning * y, loads[side], dt)
            push = -v * _sideways(p, u - turning * y, v, loads[side])
            forward, leftward = forward + force, leftward + push
            torque -= y * force + p.aligning_arm * push * min(max((u - turning * y) / CRAWL, -1.0), 1.0)
        for c in range(4):
            x, y = p.caster_length / 2 * (1 - 2 * (c // 2)), p.caster_width / 2 * (1 - 2 * (c % 2))
            cosine, sine, trail = np.cos(state[SWIVEL + c]), np.sin(state[SWIVEL + c]), p.caster_trail
            along = (u - turning * y) * cosine + (v + turning * x) * sine
            across = (v + turning * x) * cosine - (u - turning * y) * sine
            drag = _sideways(p, along, across - trail * state[SWIVEL_RATE + c], loads[2 + c // 2])
            # A swivel is too light and stiff for an explicit step. Its rate is measured from the floor.
            rate = (
                p.caster_inertia * state[SWIVEL_RATE + c]
                + dt * (drag * trail * across + p.caster_damping * turning)
            ) / (p.caster_inertia + dt * (drag * trail * trail + p.caster_damping))
            state[SWIVEL_RATE + c] = rate
            state[SWIVEL + c] += dt * (rate - turning)
            push = -drag * (across - trail * rate)
            forward, leftward = forward - push * sine, leftward + push * cosine
            torque += push * (x * cosine + y * sine) + p.caster_damping * (rate - turning)
        state[ACCELERATION], state[ACCELERATION + 1] = forward / mass, leftward / mass
        state[TWIST] += dt * (forward / mass + v * turning)
        state[TWIST + 1] += dt * (leftward / mass - u * turning)
        state[TWIST + 2] += dt * torque / inertia
        cosine, sine = np.cos(state[PLACE + 2]), np.sin(state[PLACE + 2])
        state[PLACE] += dt * (u * cosine - v * sine)
        state[PLACE + 1] += dt * (u * sine + v * cosine)
        state[PLACE + 2] += dt * turning


@kernel
def replay(p: Any, times: Array, commands: Array, load: Array, carried: Array) -> Array:
    """The base's places (n, 3) at `times`, from rest, under a series of commands.

    Each of `commands` (n, 2) holds until the next time.
    """
    state, places = np.zeros(SIZE), np.zeros((len(times), 3))
    for k in range(1, len(times)):
        if times[k] > times[k - 1]:
            advance(state, p, commands[k - 1, 0], commands[k - 1, 1], load, carried, times[k] - times[k - 1])
        for i in range(3):
            places[k, i] = state[PLACE + i]
    return places
