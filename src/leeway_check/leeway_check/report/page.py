"""The findings as one HTML page, which needs nothing else and runs no script."""

import base64
import html
from collections.abc import Iterator

from leeway_check.findings import Finding, Level
from leeway_check.inspection import Inspection
from leeway_check.report import pictures, text

HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1e; background: #fff }
body { max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: 0.35rem 0.6rem; border-top: 1px solid #ddd }
td:nth-child(n + 3), h3 { overflow-wrap: anywhere }
td:nth-child(3) { min-width: 14rem }
img { max-width: 100% }
figure { margin: 1rem 0 }
figcaption, small { color: #555 }
.fault { color: #b3261e; font-weight: 600 } .warning { color: #8a5a00; font-weight: 600 }
.note { color: #555 } .ok { color: #1b6e33 }
</style>
"""


def as_page(inspection: Inspection, source: str) -> str:
    """The page. `source` says what was checked."""
    findings = sorted(inspection.findings, key=lambda each: list(Level).index(each.level))
    amiss = [each for each in findings if each.level in (Level.FAULT, Level.WARNING)]
    title = _text(f"Leeway's check of {inspection.robot.name}")
    parts = [
        f"{HEAD}<title>{title}</title>\n<h1>{title}</h1>",
        f'<p><b class="{"ok" if inspection.fit_to_run else "fault"}">{text.verdict(inspection)}</b><br>',
        f"<small>From {_text(source)}. This is no safety assessment.</small></p>",
        *_table("To mend", amiss),
        *_figures(inspection),
        *_table("Everything else that was checked", findings[len(amiss) :]),
    ]
    return "\n".join([*parts, "</html>\n"])


def _text(words: str) -> str:
    return html.escape(text.printable(words))


def _table(heading: str, findings: list[Finding]) -> Iterator[str]:
    if findings:
        yield f"<h2>{heading}</h2>\n<table><tr><th>Level<th>Check<th>Of<th>Measured<th>Needed<th>To mend"
        for level, *cells in findings:
            yield f'<tr><td class="{level.value}">{level.value}' + "".join(
                f"<td>{_text(cell)}" for cell in cells
            )
        yield "</table>"


def _figures(inspection: Inspection) -> Iterator[str]:
    for topic, camera in inspection.cameras.items():
        if camera.overlays:
            yield f"<h2>Camera</h2>\n<h3>{_text(topic)}</h3>"
            yield _figure(pictures.overlays(camera.overlays), "The model's outline should lie on the arm.")
        if camera.noise and len(camera.noise.ranges):
            yield _figure(
                pictures.noise(camera.noise, camera.noise_setting),
                "How much a still thing's range changes from frame to frame.",
            )
    if coverage := inspection.coverage:
        caption = (
            f"The space within {coverage.depth:.2f} m of the arm, over all its poses. "
            "One pose is drawn in blue, and cameras as triangles."
        )
        yield "<h2>Coverage</h2>\n" + _figure(pictures.coverage(coverage), caption)
    for lag in inspection.lags:
        yield f"<h2>Drives</h2>\n<h3>{_text(lag.topic)}</h3>"
        yield _figure(pictures.lag(lag), f"{lag.joint} is {1000 * lag.seconds:.0f} ms behind.")


def _figure(png: bytes, caption: str) -> str:
    data, words = base64.b64encode(png).decode(), _text(caption)
    image = f'<img src="data:image/png;base64,{data}" alt="{words}">'
    return f"<figure>{image}<figcaption>{words}</figcaption></figure>"
