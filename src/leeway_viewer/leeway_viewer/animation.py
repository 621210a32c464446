"""Renders recorded pictures through the web view, one at a time, and encodes them as a GIF."""

import io
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from PIL import Image

from leeway_model.errors import InputError
from leeway_model.robot import Robot
from leeway_viewer.browser import page_open
from leeway_viewer.picture import Picture
from leeway_viewer.view import View

#: GIF counts in hundredths of a second.
FRAME_PERIOD = 0.08
MAX_BYTES = 2_000_000
MIN_WIDTH = 160
COLOURS = 64
BROWSER_TIMEOUT = 120.0


def render(robot: Robot, pictures: Sequence[Picture], width: int) -> Iterator[Image.Image]:
    """Render each picture as an image, `width` pixels across.

    Each waits for the browser, so a slow machine drops none.
    """
    view = View(robot, port=0)
    try:
        with page_open(view.url):
            deadline = time.monotonic() + BROWSER_TIMEOUT
            while not view.has_clients:
                if time.monotonic() > deadline:
                    raise InputError(f"Chromium did not open the view within {BROWSER_TIMEOUT:g} s")
                time.sleep(0.1)
            client, camera = next(iter(view.server.get_clients().values())), view.server.initial_camera
            client.camera.position, client.camera.look_at = camera.position, camera.look_at
            viewpoint: dict[str, Any] = {
                "position": camera.position,
                "wxyz": client.camera.wxyz,
                "fov": camera.fov,
            }
            # The first is drawn twice, because the lights and the background take a frame to load.
            for number, picture in enumerate([pictures[0], *pictures]):
                view.show(picture)
                pixels = client.get_render(
                    width * 5 // 8, width, **viewpoint, transport_format="png", timeout=BROWSER_TIMEOUT
                )
                if number:
                    yield Image.fromarray(pixels).convert("RGB")
    finally:
        view.close()


def encode_gif(frames: Sequence[Image.Image], max_bytes: int = MAX_BYTES) -> bytes:
    """Encode the frames as a looping GIF, scaled down as far as it takes to fit `max_bytes`."""
    sample = np.vstack([np.asarray(frame) for frame in frames[:: max(1, len(frames) // 12)]])
    # One palette and no dithering leave still pixels unchanged, and those cost almost nothing.
    palette = Image.fromarray(sample).quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1)
    width, height = frames[0].size
    while True:
        first, *rest = (
            frame.resize((width, height), Image.Resampling.BOX).quantize(
                palette=palette, dither=Image.Dither.NONE
            )
            for frame in frames
        )
        first.save(
            gif := io.BytesIO(),
            "GIF",
            save_all=True,
            append_images=rest,
            duration=1000 * FRAME_PERIOD,
            loop=0,
        )
        if gif.tell() <= max_bytes:
            return gif.getvalue()
        shrink = min(0.95, (max_bytes / gif.tell()) ** 0.6)
        width, height = round(shrink * width), round(shrink * height)
        if width < MIN_WIDTH:
            raise InputError(f"{len(frames)} frames do not fit in {max_bytes:,} bytes; record fewer seconds")
