# Every key of format version 1.
version: 1
frame: workpiece
dictionary: DICT_4X4_50
markers:
- {id: 4, size: 0.06, xyz: [0.1, 0.0, 0.0], rpy: [0.0, 0.0, 0.0]}
tolerance: 1.5
uncertainty: 0.003
hold: 5.0
