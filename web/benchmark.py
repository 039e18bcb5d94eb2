"""The page's speed beside the desktop's: web/python web/benchmark.py SITE PHDLAB [--undrawn] [PRESET…]"""

import csv
import io
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from driver import Tab, chromium, served

SITE, PHDLAB = sys.argv[1:3]
# Without a graphics card, the drawing takes the cores that the filters are timed on. This leaves it out.
UNDRAWN = "--undrawn"
PRESETS = [name for name in sys.argv[3:] if name != UNDRAWN] or ["adaptive-birth", "four-sites", "mop-phd", "auxiliary-phd", "why-the-phd"]
# The browser optimises the code only once it has run for a while.
PASSES = 5

# The longest that an event could wait for the page's own thread, in work and in frames.
LONGEST_WAIT = """() => new Promise((resolve) => {
    const [{ port1, port2 }, start] = [new MessageChannel(), performance.now()];
    let [last, longest] = [start, 0];
    port1.onmessage = () => {
        const now = performance.now();
        [last, longest] = [now, Math.max(longest, now - last)];
        now - start < 3000 ? port2.postMessage(0) : resolve(longest);
    };
    port2.postMessage(0);
})"""


def ms_per_scan(summary):
    return {row["filter"]: float(row["ms_per_scan"]) for row in csv.DictReader(io.StringIO(summary))}


with served(SITE) as (address, _), chromium() as browser, tempfile.TemporaryDirectory() as folder:
    for preset in PRESETS:
        context = browser.new_context(viewport={"width": 1280, "height": 720})
        if UNDRAWN in sys.argv:
            context.add_init_script("WebGL2RenderingContext.prototype.drawElements = () => {}")
        tab, desktop, page = Tab(context, f"{address}?preset={preset}"), [], []
        tab.shows("^Scene of")
        for _ in range(PASSES):
            run = tab.download(folder, "^File$", "^Export the run")
            page.append(ms_per_scan(zipfile.ZipFile(run).read(f"{run.stem}/summary.csv").decode()))
            subprocess.run([PHDLAB, "run", preset, "--out", Path(folder, preset)], check=True, capture_output=True)
            desktop.append(ms_per_scan(Path(folder, preset, "summary.csv").read_text()))
        print(preset)
        for name in page[0]:
            here, there = (min(times[name] for times in passes) for passes in (page, desktop))
            print(f"  {name}: {here:.3g} ms a scan, on the desktop {there:.3g}: {here / there:.1f} times")
        tab.page.keyboard.press("r")
        print(f"  longest wait after a new seed: {tab.page.evaluate(LONGEST_WAIT):.0f} ms")
        tab.click("^Experiment$", "^Run the study")
        print(f"  longest wait during the study: {tab.page.evaluate(LONGEST_WAIT):.0f} ms", flush=True)
        context.close()
