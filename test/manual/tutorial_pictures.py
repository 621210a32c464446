"""Makes the pictures of docs/tutorial.md, by running the page's commands and watching them in Chromium.

    cd test && ../leeway run python -m manual.tutorial_pictures [NAME...]

The moment of a screenshot varies, so look at each picture, and check that it shows what the page says.
"""

import contextlib
import io
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright import sync_api

from leeway_viewer.browser import FLAGS, find_chromium
from manual.tutorial import PAGE, blocks_of, make_clone, terminal, wait_until_holding
from support.processes import PATIENCE

#: The tutorial's arm and its post, from the side on which the depth camera stands.
NEAR_THE_POST = "&initialCameraPosition=1.15,-1.15,0.8&initialCameraLookAt=0.3,0,0.33"


def save(name, png):
    """Write a picture with a palette, which makes it about a third of the size."""
    image = Image.open(io.BytesIO(png)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
    image.save(PAGE.parent / "pictures" / f"{name}.png", optimize=True)


@contextlib.contextmanager
def web_view(running, query=""):
    """The page at the address that a running command printed."""
    running.wait_for("... Web view: ...")
    url = re.search(r"watch at (\S+)", running.output)[1]
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=list(FLAGS))
        page = browser.new_page(viewport={"width": 1000, "height": 600})
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(f"{url}?fixedDpr=1{query}")
        page.get_by_role("alert").get_by_role("button").click()  # viser's notice of software rendering.
        page.get_by_role("alert").wait_for(state="hidden")
        page.locator("[data-status=simulator]").wait_for()
        yield page


def demo(clone):
    command, _ = blocks_of(1)
    with terminal(command, clone) as running, web_view(running) as page:
        page.locator("[data-status=controller]").get_by_text("avoiding").wait_for()
        save("demo", page.screenshot())


def fit(clone):
    save("fit", (clone / "my_arm" / "fit.png").read_bytes())


def camera(clone):
    _, command, shown = blocks_of(3)
    with terminal(command, clone) as running:
        running.expect(shown)
        with web_view(running, NEAR_THE_POST) as page:
            page.wait_for_timeout(3000)
            save("camera", page.screenshot())


def blocked(clone):
    up, ready, _, script, results = blocks_of(4)
    with terminal(up, clone) as running:
        running.expect(ready)
        wait_until_holding()
        with terminal(script, clone) as goals:
            goals.expect(results)
        with web_view(running, NEAR_THE_POST) as page:
            page.wait_for_timeout(3000)
            save("blocked", page.screenshot())


def main(names):
    pictures = {picture.__name__: picture for picture in (demo, fit, camera, blocked)}
    with tempfile.TemporaryDirectory() as folder:
        clone = make_clone(Path(folder))
        add_robot, shown = blocks_of(2)
        with terminal(add_robot, clone) as adding:
            adding.expect(shown)
        for name in names or pictures:
            pictures[name](clone)


if __name__ == "__main__":
    main(sys.argv[1:])
