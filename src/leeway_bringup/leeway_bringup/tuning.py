"""The variables that keep nodes quick: thread counts and the DDS profile. Standard library only."""

import os
import shutil
from pathlib import Path

# config/fastdds.xml takes 32 MB of shared memory for each process, and a container may have only 64.
_ROOM_FOR_PROFILE = 512 << 20
THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def tuning_variables(root: Path) -> dict[str, str]:
    """The environment variables to start every node with, unless the user has set them."""
    variables = dict.fromkeys(THREAD_COUNTS, "1")
    if os.path.isdir("/dev/shm") and shutil.disk_usage("/dev/shm").free > _ROOM_FOR_PROFILE:
        variables["FASTRTPS_DEFAULT_PROFILES_FILE"] = str(root / "config" / "fastdds.xml")
    return variables
