"""The page's speed beside the desktop's: web/python web/benchmark.py target/web target/release/phdlab"""

import csv
import io
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from driver import Tab, chromium, served

SITE, PHDLAB = sys.argv[1:3]
PRESETS = sys.argv[3:] or ["adaptive-birth", "four-sites", "mop-phd", "auxiliary-phd", "why-the-phd"]
PASSES = 3

# From the moment the browser has a pointer event to the end of the frame that answers it.
WATCH_POINTER = """() => {
    window.delays = [];
    addEventListener("pointermove", (event) => {
        requestAnimationFrame(() => setTimeout(() => delays.push(performance.now() - event.timeStamp)));
    }, true);
}"""


def ms_per_scan(summary):
    return {row["filter"]: float(row["ms_per_scan"]) for row in csv.DictReader(io.StringIO(summary))}


def pointer_delays(tab):
    tab.page.evaluate("delays.length = 0")
    for step in range(60):
        tab.page.mouse.move(400 + 5 * step, 300)
        tab.page.wait_for_timeout(30)
    delays = sorted(tab.page.evaluate("delays"))
    return f"median {delays[len(delays) // 2]:.0f} ms, longest {delays[-1]:.0f} ms"


with served(SITE) as (address, _), chromium() as browser, tempfile.TemporaryDirectory() as folder:
    for preset in PRESETS:
        context = browser.new_context(viewport={"width": 1280, "height": 720})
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
        tab.page.evaluate(WATCH_POINTER)
        print("  pointer, at rest:", pointer_delays(tab))
        tab.press("r")
        print("  pointer, after a new seed:", pointer_delays(tab))
        tab.click("^Experiment$", "^Run the study")
        print("  pointer, during the study:", pointer_delays(tab), flush=True)
        context.close()
