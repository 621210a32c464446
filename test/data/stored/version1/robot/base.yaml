# Every key of format version 1.
version: 1
driving: {radius: 0.4, rate: 50.0, speed: 0.5, turn_speed: 1.2, acceleration: 1.0, turn_acceleration: 2.5, delay: 0.1, margin: 0.06, turn_gain: 3.0, look_ahead: 0.5, position_tolerance: 0.02, orientation_tolerance: 0.01,
  timeout: 300.0, patience: 20.0}
passing: {side: left, strength: 0.9, offset: 1.3, width: 1.0, person_radius: 0.36, foresight: 4.0}
dynamics: {mass: 83.0, inertia: 6.75, height: 0.15, wheel_radius: 0.1, track: 0.41, caster_length: 0.5, caster_width: 0.375, caster_trail: 0.035, caster_inertia: 0.003, caster_damping: 1.0e-05, grip: 0.61,
  sliding: 0.3, peak_slip: 0.2, skid_slip: 0.8, peak_angle: 0.0873, skid_angle: 0.4363, side_share: 0.8, aligning_arm: 0.0107, gear_ratio: 10.167, rotor_mass: 1.5, rotor_diameter: 0.1, torque_constant: 0.15,
  most_current: 20.7, resistance: 3.18, inductance: 0.00318, motor_acceleration: 1822.0, speed_gain: 20.0, speed_integral: 0.01, current_gain: 20.0, current_integral: 5.0, command_timeout: 0.5}
