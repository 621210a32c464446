"""The options of `leeway toolpath`. Standard library only."""

import argparse

from leeway_cli.arguments.values import finite, listed, named, whole


def add_to(parser: argparse.ArgumentParser, default_robot: str) -> None:
    """An option that is not given is left out, so that the optimiser's own default holds."""
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file", nargs="?", metavar="FILE", help="CSV, TSV or xlsx, such as x,y,z,i,j,k in metres"
    )
    source.add_argument(
        "--spiral", choices=("conical", "spherical", "planar"), help="make a test path instead"
    )
    parser.add_argument("--poses", type=whole(1, 100_000), default=100, help="of a spiral (default: 100)")
    parser.add_argument("--robot", default=default_robot, help="a name or a folder (default: %(default)s)")
    parser.add_argument(
        "--out", metavar="OUT.csv", help="write time and joint positions, a row for each pose"
    )
    parser.add_argument("--plot", metavar="FILE", help="a PNG (default: beside OUT.csv)")

    def group(title: str) -> argparse._ArgumentGroup:
        return parser.add_argument_group(title, argument_default=argparse.SUPPRESS)

    file = group("the file")
    file.add_argument("--units", choices=("m", "cm", "mm", "in"), help="of its positions")
    file.add_argument("--angle-units", choices=("rad", "deg"), help="of its roll, pitch and yaw")
    file.add_argument("--columns", type=listed, metavar="LIST", help="such as _,x,y,z,i,j,k; _ skips one")
    file.add_argument("--quaternion-order", choices=("xyzw", "wxyz"), help="of its quaternions")
    file.add_argument("--flip-normals", action="store_true", help="point the tool against the directions")
    file.add_argument("--sheet", metavar="NAME", help="of a workbook with several")

    cell = group("the cell, in metres and radians")
    for name, what in (
        ("work", "the path's frame in the world"),
        ("tool", "the tip in the robot's tool frame"),
    ):
        cell.add_argument(
            f"--{name}-xyz", type=finite, nargs=3, metavar=("X", "Y", "Z"), help=f"place {what}"
        )
        cell.add_argument(f"--{name}-rpy", type=finite, nargs=3, metavar=("R", "P", "Y"), help="and turn it")
    cell.add_argument("--scene", help="keep clear of this scene's obstacles that stand still")
    cell.add_argument("--cloud", metavar="FILE", help="keep clear of a PCD file's points, in the world frame")
    cell.add_argument("--margin", type=finite, metavar="M", help="from those (default: 1.2 safety margins)")
    cell.add_argument("--clearance-cost", type=finite, metavar="RAD/M", help="of a path at the margin")
    cell.add_argument(
        "--clearance-range", type=finite, metavar="M", help="over which that fades (default: 0.2)"
    )
    cell.add_argument(
        "--ignore-self-collision",
        action="store_false",
        dest="self_collision",
        help="let links pass through each other",
    )

    motion = group("the motion, in metres and radians")
    motion.add_argument(
        "--roll", type=finite, nargs="+", metavar="RAD", help="one fixes the roll; two bound it"
    )
    motion.add_argument("--roll-step", type=finite, metavar="RAD", help="of the search (default: 1 degree)")
    motion.add_argument("--tilt", type=finite, metavar="RAD", help="how far the tool may lean")
    for flag, metavar, what in (
        ("limit", "JOINT=LOW,HIGH", "tighter limits"),
        ("weight", "JOINT=W", "a cost"),
    ):
        kind = named(metavar)
        motion.add_argument(
            f"--{flag}", type=kind, action="append", metavar=metavar, help=f"{what}; may repeat"
        )
    motion.add_argument("--start", type=listed, metavar="Q", help="a configuration's name, or Q1,Q2,...")
    motion.add_argument("--singularity-margin", type=finite, metavar="S", help="such as 0.02")
    motion.add_argument(
        "--max-step", type=finite, metavar="RAD", help="of a joint between poses (default: 1.5)"
    )
    motion.add_argument("--max-deviation", type=finite, metavar="M", help="of the tip between poses")
    motion.add_argument(
        "--max-axis-deviation", type=finite, metavar="RAD", help="of the tool's axis likewise"
    )
    motion.add_argument(
        "--tool-speed", type=finite, metavar="M/S", help="hold this speed where the joints can"
    )
    motion.add_argument("--split", action="store_true", help="cut the path where the arm has to reconfigure")
    motion.add_argument(
        "--method",
        choices=("optimal", "greedy", "nearest", "pseudo_inverse", "damped", "constrained"),
        help="(default: optimal)",
    )
    motion.add_argument("--seed", type=whole(0, 2**32), help="of whatever is sampled")
