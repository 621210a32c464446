# Every key of format version 1.
version: 1
units:
- {name: wrist_unit, link: wrist, xyz: [0.1, 0.0, 0.032], rpy: [0.0, -1.57, 0.0], position_sigma: 0.001, angle_sigma: 0.0, accelerometer_bias: [0.0, 0.0, 0.0], gyroscope_bias: [0.0, 0.0, 0.0], time_offset: 0.0}
unplaced: {column_unit: its height cannot be observed}
