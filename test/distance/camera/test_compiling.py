"""No frame may wait for the compiler: that would be a stale input."""

import subprocess
import sys

CHECK = """
import sys
import numpy as np
from numba.core.dispatcher import Dispatcher
from support.studio import WRIST, post, studio, tool_at, whisk_away
from leeway_model.sensing.cloud import Cloud
from leeway_model.sensing.depth import DepthImage, Lens
from leeway_model.robot import load_robot

def compiled():
    modules = [m for n, m in list(sys.modules.items()) if n.startswith("leeway_") and "leeway_sim" not in n]
    return {(k.py_func, s) for m in modules for k in vars(m).values() if isinstance(k, Dispatcher) for s in
    k.signatures}

robot = load_robot("panda")
pipeline = studio(robot, WRIST, post(0.42, 0, 0.25), width=160)
pipeline.compile()
before = compiled()
pipeline.wait(1.0)
pipeline.reach(tool_at(robot, (0.3, 0.4, 0.15)))
whisk_away(pipeline)
assert pipeline.reach(tool_at(robot, (0.42, 0, 0.15))).message == "reached"
depths = np.ones((30, 40), ">f4")
depths[:9] = -np.inf
image = DepthImage(depths, 1.0, Lens(40, 30, (40, 0, 20, 0, 40, 15, 0, 0, 1), "", ()))
for frame in (image, image.cloud(), Cloud.of(image.cloud().points)):
    pose = pipeline.simulator.camera.world_from_camera
    pipeline.distance.observe("camera/depth/image_rect_raw", pipeline.time, frame, pose)
print(sorted(f"{function.__name__} {signature}" for function, signature in compiled() - before))
"""


def test_compiling_covers_every_kernel_that_a_camera_needs(request):
    script = f"import sys; sys.path.insert(0, {str(request.config.rootpath / 'test')!r})\n{CHECK}"
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.stdout.strip() == "[]", ended.stdout + ended.stderr
