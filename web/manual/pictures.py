#!/usr/bin/env python3
"""Makes the pictures of docs/images with the real program. It needs Xvfb, xdotool, ImageMagick, pngquant and Chromium.

The clicks are at fixed places of a 1280 x 720 window. If the layout has changed, look at the pictures and move the clicks.
"""

import argparse
import contextlib
import functools
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"
IMAGES = DOCS / "images"
WINDOW = ["--theme", "light", "--size", "1280x720"]
# It only turns a hang into a failure.
PATIENCE_SECONDS = 600


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def keep(source: str, name: str, crop: str | None = None) -> None:
    """Stores a picture in docs/images. A PNG gets a palette, which makes it about a quarter of the size."""
    if name.endswith(".svg"):
        shutil.copyfile(source, IMAGES / name)
    else:
        run("convert", source, *(["-crop", crop, "+repage"] if crop else []), "cropped.png")
        run("pngquant", "--force", "--strip", "--nofs", "--speed", "1", "--output", IMAGES / name, "128", "cropped.png")
    print(f"{name}: {(IMAGES / name).stat().st_size:,} bytes", flush=True)


def keep_screen(name: str, crop: str | None) -> None:
    run("import", "-window", "root", "screen.png")
    keep("screen.png", name, crop)


def write_examples(page: str) -> None:
    """The RON blocks of a page become files, so that a picture shows the very example beside it."""
    for text, name in re.findall(r"```ron\n(// (\S+)\n.*?)```", (DOCS / page).read_text(), re.DOTALL):
        Path(name).write_text(text)


class Window:
    """The running program. Each action returns when the program has nothing left to compute or draw."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        self.process = process
        run("timeout", str(PATIENCE_SECONDS), "xdotool", "search", "--sync", "--onlyvisible", "--name", ".", "windowfocus")
        self.park()

    def processor_ticks(self) -> list[str]:
        if self.process.poll() is not None:
            raise RuntimeError("the window has closed")
        return Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]

    def settle(self) -> None:
        deadline, before = time.monotonic() + PATIENCE_SECONDS, None
        while before != (now := self.processor_ticks()):
            if time.monotonic() > deadline:
                raise TimeoutError("the window never came to rest")
            before = now
            time.sleep(1)

    def do(self, *action: str) -> None:
        run("xdotool", *action)
        self.settle()

    def park(self) -> None:
        """Moves the pointer to where it highlights nothing."""
        self.do("mousemove", "900", "3")

    def press(self, *keys: str) -> None:
        for key in keys:
            self.do("key", key)

    def click(self, x: int, y: int) -> None:
        self.do("mousemove", str(x), str(y))
        self.do("click", "1")

    def do_in_dialog(self, action: str) -> None:
        """The cursor of a text field blinks, so there is no rest to wait for."""
        run("xdotool", *action.split())
        time.sleep(3)

    def give_path(self, path: str) -> None:
        for action in ["key ctrl+a", f"type {path}", "key Return"]:
            self.do_in_dialog(action)

    def keep(self, name: str, crop: str | None = None) -> None:
        self.park()
        keep_screen(name, crop)


class Program:
    def __init__(self, path: Path) -> None:
        self.path = path.resolve()

    def run(self, arguments: str) -> None:
        run(self.path, *shlex.split(arguments))

    def screenshot(self, arguments: str, name: str, crop: str | None = None) -> None:
        run(self.path, *shlex.split(arguments), *WINDOW, "--screenshot", "screen.png")
        keep("screen.png", name, crop)

    def figure(self, arguments: str, name: str) -> None:
        self.run(f"figure {arguments} --out {name}")
        keep(name, name)

    @contextlib.contextmanager
    def window(self, arguments: str = "") -> Iterator[Window]:
        """As on its first start. Without a portal or zenity, the window asks for paths itself."""
        with tempfile.TemporaryDirectory() as state:
            bare = {"XDG_DATA_HOME": state, "DBUS_SESSION_BUS_ADDRESS": f"unix:path={state}/no-bus", "PATH": state}
            with subprocess.Popen([self.path, *shlex.split(arguments), *WINDOW], env=os.environ | bare) as process:
                try:
                    yield Window(process)
                finally:
                    process.kill()


def tutorial(phdlab: Program) -> None:
    """Follows docs/tutorial.md step by step."""
    with phdlab.window() as window:
        window.keep("tutorial-start.png")
        window.click(583, 44)  # Not now
        window.press("Up", "Up", "Up")
        window.keep("tutorial-birth.png")
        window.press("Down")
        window.keep("window.png")
        window.click(220, 208)  # The detection near (620, 930)
        window.keep("tutorial-detection.png", "1280x452+0+28")
        window.press("Down", "Down")
        window.click(457, 398)  # The lowest target of PHDF-U
        window.keep("tutorial-target.png", "1280x452+0+28")

        window.press("ctrl+n")
        window.click(164, 214)  # (-400, 300)
        window.click(164, 379)  # (-400, -300)
        window.keep("tutorial-scenario.png")
        window.press("ctrl+2", "ctrl+r")
        window.keep("tutorial-study.png")
        window.click(55, 209)  # Add a sweep
        window.press("ctrl+r")
        window.click(707, 395)  # Drop the runs
        window.keep("tutorial-sweep.png")
        window.click(68, 389)  # Export a figure
        window.click(663, 539)  # Column
        window.keep("export.png", "674x590+303+65")
        window.do_in_dialog("mousemove 926 628 sleep 1 click 1")  # Export
        window.give_path("exported.svg")
        keep("exported.svg", "tutorial-figure.svg")


def dialogs(phdlab: Program) -> None:
    phdlab.run("run four-sites --filter GM-PHD --out recorded")
    with phdlab.window("own-data --detections recorded/detections.csv") as window:
        window.keep("fit.png", "800x450+240+135")
    with phdlab.window("blank") as window:
        window.do_in_dialog("key ctrl+o")
        window.give_path("recorded/detections.csv")
        keep_screen("import.png", "904x612+188+54")
    with phdlab.window("--lesson intensity --step 3") as window:
        window.do_in_dialog("key ctrl+k")
        keep_screen("copy-link.png", "506x232+387+244")


def lessons(phdlab: Program) -> None:
    phdlab.screenshot("--lesson the-recursion --step 6", "scan-predicted.png")
    phdlab.screenshot("--lesson the-recursion --step 9 --answered", "scan-updated.png")
    phdlab.screenshot("--lesson intensity --step 3", "lesson.png")
    phdlab.screenshot("--lesson ospa-and-gospa --step 1", "metrics.png")
    write_examples("writing-lessons.md")
    phdlab.screenshot("--lesson my-lesson.ron --step 2", "my-lesson.png")


def scenes(phdlab: Program) -> None:
    write_examples("presets.md")
    phdlab.figure("crossing.ron --filter PHD --filter CPHD --scan 40 --size 900x520 --crop", "crossing.png")
    phdlab.figure("one-target --set filters=[(name:\\\"GM-PHD\\\"),(name:\\\"SMC-PHD\\\",method:SmcPhd)] --scan 8 --size 900x520 --crop", "methods.png")
    phdlab.figure("adaptive-birth --filter PHDF-M --filter PHDF-U --phase birth --size 900x560 --crop", "births.png")
    write_examples("birth-formulas.md")
    phdlab.figure("my-rules.ron --filter Edge --scan 10 --phase birth --size 600x560 --crop", "birth-shape.png")
    for scan in (5, 250):
        phdlab.run(f"figure learned-births --filter Learned --scan {scan} --phase birth --size 480x520 --out scan-{scan}.png")
    run("convert", "scan-5.png", "scan-250.png", "+append", "both.png")
    keep("both.png", "learned-births.png")


def birth_map(phdlab: Program) -> None:
    with phdlab.window("edge-entry --set birth_map.runs=4") as window:
        window.click(583, 44)  # Not now
        window.press("ctrl+3")
        window.keep("birth-map.png")


def report(phdlab: Program) -> None:
    phdlab.run("experiment four-sites --filter GM-PHD --filter GM-CPHD --runs 50 --out study")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update", "--no-first-run"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    picture = ["--user-data-dir=profile", "--hide-scrollbars", "--window-size=1000,900", "--screenshot=report.png"]
    run("chromium", *flags, *picture, "--log-level=3", Path("study/report.html").resolve().as_uri())
    keep("report.png", "report.png")


def paper(author: str, preset: str, quantity: str, phdlab: Program) -> None:
    phdlab.run(f"experiment {preset} --out study")
    keep(f"study/figures/{quantity}-mean.svg", f"{author}.svg")


PAPERS = [
    ("ristic", "adaptive-birth", "persistent_mass"),
    ("beard", "partially-uniform-birth", "ospa"),
    ("granstrom", "mop-phd", "ospa"),
    ("whiteley", "auxiliary-phd", "ess"),
    ("vo", "particle-phd-line", "mass"),
]
GROUPS: dict[str, Callable[[Program], None]] = {
    group.__name__.replace("_", "-"): group for group in (tutorial, dialogs, lessons, scenes, birth_map, report)
} | {study[0]: functools.partial(paper, *study) for study in PAPERS}


@contextlib.contextmanager
def display() -> Iterator[None]:
    """A screen of the window's size, so that places on both are the same."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-noreset", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"
            os.environ.pop("WAYLAND_DISPLAY", None)
            yield
        finally:
            server.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("phdlab", type=Path, help="the program")
    parser.add_argument("groups", nargs="*", metavar="group", help=f"any of {', '.join(GROUPS)}; by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"there is no group {', '.join(sorted(unknown))}. Choose from {', '.join(GROUPS)}")
    if not arguments.phdlab.is_file():
        parser.error(f"there is no program {arguments.phdlab}. Build it with `cargo build --release`")
    phdlab = Program(arguments.phdlab)
    with display():
        for name in arguments.groups or GROUPS:
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                GROUPS[name](phdlab)


if __name__ == "__main__":
    main()
