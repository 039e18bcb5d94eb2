"""Drives the page in Chromium, Firefox and WebKit: web/python .ci/page.py SITE PHDLAB [WORD…].

Words choose the flows that have one of them in their line of output. Screenshots go to target/page-shots.
"""

import contextlib
import csv
import functools
import html
import itertools
import json
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import urlsplit

from driver import SITE_PATH, ChromiumTab, QuietFiles, Tab, chromium, served, server
from other_browsers import FirefoxTab, WebKitTab, X11Tab, desktop
from playwright.sync_api import Browser, BrowserContext

SITE, PHDLAB = (Path(argument).resolve() for argument in sys.argv[1:3])
SHOTS = Path(__file__).resolve().parent.parent / "target" / "page-shots"
# An iframe from another host has no storage, where some flows look.
SAME_HOST = "127.0.0.1"
Flow = Callable[..., None]
CHROMIUM_FLOWS: list[Flow] = []
MAIN_FLOWS: list[Flow] = []
flow = CHROMIUM_FLOWS.append


def in_every_browser(function: Flow) -> None:
    CHROMIUM_FLOWS.append(function)
    MAIN_FLOWS.append(function)


class Desk:
    """One flow's site and folder."""

    def __init__(self, name: str, address: str, root: Path, folder: Path) -> None:
        self.name, self.address, self.root, self.folder = name, address, root, folder
        self.tabs: list[Tab] = []
        # What the page may ask for.
        self.hosts = [address]

    def link(self, rest: str) -> str:
        return rest if rest.startswith("http") else self.address + rest

    def shoot(self, tab: Tab, name: str) -> None:
        SHOTS.mkdir(exist_ok=True)
        tab.shoot(SHOTS / f"{self.name}-{name}.png")

    def phdlab(self, *arguments: str) -> None:
        subprocess.run([PHDLAB, *arguments], cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def assert_same_files(self, archive: Path, folder: str, names: list[str]) -> None:
        with zipfile.ZipFile(archive) as files:
            for name in names:
                assert files.read(f"{archive.stem}/{name}") == (self.folder / folder / name).read_bytes(), name

    def publish_lesson(self) -> str:
        """Puts a lesson, its preset and a recording on the site, and gives the lesson's path."""
        folder = self.root / SITE_PATH / "week 3"
        folder.mkdir(exist_ok=True)
        (folder / "radar.csv").write_text(RECORDING)
        (folder / "radar.ron").write_text('(recording: (detections: "radar.csv"), filters: [()])')
        steps = [f'(title: "Ours {scan}", show: (preset: "radar.ron", scan: {scan}), text: "Look.")' for scan in (3, 9)]
        (folder / "lesson.ron").write_text(f'(format: 1, title: "Our radar", steps: [{", ".join(steps)}])')
        return "week%203/lesson.ron"


class ChromiumDesk(Desk):
    def __init__(self, browser: Browser, *place: object) -> None:
        super().__init__("chromium", *place)
        self.browser = browser

    def user(self, **options: object) -> BrowserContext:
        clipboard = ["clipboard-read", "clipboard-write"]
        return self.browser.new_context(viewport={"width": 1280, "height": 720}, permissions=clipboard, **options)

    def open(self, rest: str = "", user: BrowserContext | None = None, in_iframe: bool = False) -> ChromiumTab:
        self.tabs.append(ChromiumTab(user or self.user(), self.link(rest), in_iframe))
        return self.tabs[-1]

    def open_around(self, content: str, user: BrowserContext | None = None, host: str = "localhost") -> ChromiumTab:
        """A course's page with an iframe. By default it has another origin than the site, as a learning platform has."""
        (self.root / "week-3.html").write_text(f"<!doctype html>{content}")
        self.hosts.append(f"http://{host}:{urlsplit(self.address).port}/week-3.html")
        return self.open(self.hosts[-1], user, in_iframe=True)

    def close(self) -> None:
        for tab in self.tabs:
            elsewhere = [url for url in tab.requests if not url.removeprefix("blob:").startswith(tuple(self.hosts))]
            assert not tab.errors and not elsewhere, (tab.errors, elsewhere)
        for context in self.browser.contexts:
            context.close()


class X11Desk(Desk):
    def __init__(self, kind: type[X11Tab], *place: object) -> None:
        super().__init__(kind.__name__.removesuffix("Tab").lower(), *place)
        self.kind = kind

    def open(self, rest: str = "") -> X11Tab:
        """The screen has room for one browser, so the last one is closed."""
        self.close()
        self.tabs.append(self.kind(self.link(rest)))
        return self.tabs[-1]

    def close(self) -> None:
        while self.tabs:
            self.tabs.pop().close()


RECORDING = "scan,x,y\n" + "".join(f"{scan},{scan}.5,{2 * scan}\n" for scan in range(1, 38))


def import_recording(desk: Desk, tab: Tab) -> None:
    tab.widgets()
    tab.evaluate(f"""(() => {{
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([{json.dumps(RECORDING)}], "radar.csv"));
        document.querySelector("canvas").dispatchEvent(new DragEvent("drop", {{ dataTransfer, bubbles: true }}));
    }})()""")
    tab.shows("^37 scans")
    desk.shoot(tab, "import")
    tab.click("^Import$")
    tab.shows("^Use these values$")
    desk.shoot(tab, "fit")
    tab.click("^Use these values$")
    tab.shows("/ 37$")


def copy_link(tab: Tab) -> str:
    tab.click("^File$", "^Copy link")
    tab.shows("^Link copied")
    link = tab.clipboard()
    tab.click("^Close$")
    return link


@flow
def the_first_load_is_small(desk):
    tab = desk.open()
    tab.widgets()
    paths = {url.removeprefix(desk.address) or "index.html" for url in tab.requests}
    size = sum((SITE / path).stat().st_size for path in paths)
    print(f"page: the first load is {size:,} bytes")
    assert size < 5_000_000, size


@in_every_browser
def a_lesson_is_stepped_edited_reloaded_and_sent_as_a_link(desk):
    tab = desk.open("?lesson=intensity")
    tab.shows("step 1 of")
    tab.click("^Next$")
    tab.shows("step 2 of")
    tab.click("^Workbench$")
    tab.press("r", "Home", "ArrowRight", "ArrowRight")
    tab.click("^update$")
    tab.shows("scan 3, update")
    desk.shoot(tab, "lesson")
    tab.reload()
    for text in ["step 2 of", "scan 3, update", "modified"]:
        tab.shows(text)

    link = copy_link(tab)
    assert link == tab.evaluate("location.href") and link.startswith(desk.address + "?lesson=intensity#moment=")
    other = desk.open(link)
    for text in ["step 2 of", "scan 3, update"]:
        other.shows(text)
    saved = other.download(desk.folder, "^File$", "^Save as")
    assert "seed: 2," in saved.read_text()

    other.goto(link[:-25])
    other.shows("damaged, or was cut short")
    desk.shoot(other, "damaged-link")
    desk.open(link[:-25]).shows("damaged, or was cut short")


@flow
def a_shown_solution_outlives_a_reload_and_is_handed_in_as_shown(desk):
    tab = desk.open("?lesson=birth-map&step=4")
    tab.click("^Hint$", "^Show a solution$")
    tab.shows("^This is one solution")
    tab.reload()
    tab.shows("^This is one solution")
    tab.click("^Lessons$", "^Hand in your work")
    tab.shows("^Cancel$")
    tab.press("a", "d", "a")
    work = tab.download(desk.folder, "^Save a file")
    assert work.name == "ada-progress.ron", work
    assert "missed:{3:SolutionShown}" in work.read_text()


@in_every_browser
def the_numbers_are_those_of_the_desktop(desk):
    desk.phdlab("run", "adaptive-birth", "--out", "desktop")
    tab = desk.open("?preset=adaptive-birth&scan=20&phase=update")
    tab.shows("^Scan 20: update")
    rows = csv.DictReader((desk.folder / "desktop" / "scans.csv").open())
    mass = next(float(row["mass"]) for row in rows if (row["filter"], row["scan"]) == ("PHDF-M", "20"))
    tab.shows(rf"^Scene of PHDF-M.*mass {mass:#.3g}$")
    desk.shoot(tab, "first-screen")
    run = tab.download(desk.folder, "^File$", "^Export the run")
    desk.assert_same_files(run, "desktop", ["detections.csv", "scans.csv", "estimates.csv", "cardinality.csv"])
    desk.phdlab("run", run.name, "--out", "again")
    desk.assert_same_files(run, "again", ["scans.csv"])


@in_every_browser
def a_dropped_recording_outlives_a_reload(desk):
    tab = desk.open("?preset=one-target")
    import_recording(desk, tab)
    tab.reload()
    tab.shows("/ 37$")


@in_every_browser
def a_lesson_of_the_site_opens_with_its_data_and_stays_in_a_link(desk):
    tab = desk.open(f"?lesson={desk.publish_lesson()}")
    tab.shows("^Ours 3$")
    tab.click("^Next$")
    other = desk.open(copy_link(tab))
    other.shows("^Ours 9$")
    other.click("^Workbench$")
    other.shows("^Scan 9 / 37$")
    desk.shoot(other, "own-lesson")


@contextlib.contextmanager
def signing_host(root: Path) -> Iterator[tuple[str, str]]:
    """Does as Canvas does, and gives both of its origins.

    It redirects a page to an address with a query of its own, and each other file to a signed address of another origin.
    """
    verifiers = itertools.count()

    class Store(QuietFiles):
        def do_GET(self) -> None:
            path, _, query = self.path.partition("?")
            self.path = bytes.fromhex(path[1:]).decode() if query == "signature=1" else "/refused"
            super().do_GET()

        def end_headers(self) -> None:
            self.send_header("Access-Control-Allow-Origin", "*")
            super().end_headers()

    class Front(QuietFiles):
        def do_GET(self) -> None:
            path, _, query = self.path.partition("?")
            if not path.endswith(".html"):
                location = f"{store}/{self.path.encode().hex()}?signature=1"
            elif not query.startswith("verifier="):
                location = f"{path}?verifier={next(verifiers)}"
            else:
                return super().do_GET()
            self.send_response(302)
            self.send_header("Location", location)
            self.end_headers()

    with server(functools.partial(Store, directory=root)) as store, server(functools.partial(Front, directory=root)) as front:
        yield front, store


@in_every_browser
def it_loads_from_a_host_that_redirects_to_signed_addresses(desk):
    with signing_host(desk.root) as (front, store):
        desk.hosts += [front, store]
        tab = desk.open(f"{front}/{SITE_PATH}index.html?dropped=1#lesson={desk.publish_lesson()}&step=2")
        tab.shows("^Ours 9$")
        assert tab.evaluate("location.search").startswith("?verifier=")


@flow
def other_settings_after_the_hash_load_the_page_anew(desk):
    tab = desk.open("#preset=one-target&scan=2")
    tab.shows("^Scan 2 /")
    with tab.page.expect_event("load"):
        tab.evaluate("void (location.hash = 'lesson=intensity&step=3')")
    tab.shows("step 3 of")


@in_every_browser
def the_course_is_text_with_mathematics_and_leads_to_the_live_step(desk):
    tab = desk.open("course/the-recursion.html")
    assert tab.evaluate("[...document.images].every((image) => image.alt && image.naturalWidth)")
    # Where MathML is not laid out, a fraction stands on one line.
    assert tab.evaluate("""[...document.querySelectorAll("mfrac")].map((it) => [...it.children].map((part) => part.getBoundingClientRect()))
        .some(([above, below]) => above.height && above.bottom <= below.top)""")
    tab.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done())))")
    desk.shoot(tab, "text-course")
    tab.goto(tab.evaluate("document.querySelector('#step-3 .live a').href"))
    tab.shows("step 3 of")


@flow
def a_file_of_another_origin_is_never_asked_for(desk):
    other = desk.address.replace("127.0.0.1", "localhost") + desk.publish_lesson()
    for address in [other, other.removeprefix("http:")]:
        desk.open(f"?lesson={address}").shows("on another site")
    desk.open("?preset=missing.ron").shows("gave 404")


@flow
def the_manual_can_be_searched(desk):
    page = desk.open("manual/index.html?search=cardinality").page
    page.click("#mdbook-searchresults a")
    assert "cardinality" in page.inner_text("main").lower()


@flow
def a_study_goes_to_the_desktop_and_back_as_a_zip(desk):
    (desk.folder / "mine.ron").write_text("(scans: 12, targets: [()], filters: [()], study: (runs: 5))")
    tab = desk.open()
    with tab.page.expect_file_chooser() as chooser:
        tab.press("Control+o")
    chooser.value.set_files(desk.folder / "mine.ron")
    tab.click("^Experiment$", "^Run the study")
    tab.shows("All 5 runs are done")
    desk.shoot(tab, "study")
    study = tab.download(desk.folder, "^Save the study")
    desk.phdlab("experiment", "mine.ron", "--out", "desktop")
    desk.phdlab("merge", study.name, "--out", "unpacked")
    for folder in ["desktop", "unpacked"]:
        desk.assert_same_files(study, folder, ["curves.csv", "runs.csv"])

    other = desk.open()
    with other.page.expect_file_chooser() as chooser:
        other.click("^File$", "^Open…")
    chooser.value.set_files(study)
    other.shows("All 5 runs are done")


@flow
def a_dropped_recording_outlives_its_tab(desk):
    user = desk.user()
    tab = desk.open("?preset=one-target", user)
    import_recording(desk, tab)
    tab.page.goto("about:blank")
    later = desk.open("", user)
    later.click("^Recover$")
    later.shows("/ 37$")


def browse(tab: ChromiumTab, field: str, path: Path, rows: int) -> None:
    """Picks a recording of so many scans in the Import dialog."""
    path.parent.mkdir(exist_ok=True)
    path.write_text("scan,id,x,y\n" + "".join(f"{scan},1,{scan}.5,{2 * scan}\n" for scan in range(1, rows + 1)))
    with tab.page.expect_file_chooser() as chooser:
        tab.click(f"^Browse for the {field} file$")
    chooser.value.set_files(path)


@flow
def files_of_one_name_stay_apart_and_a_cancelled_one_changes_nothing(desk):
    tab = desk.open("?preset=one-target")
    tab.click("^File$", "^Import")
    browse(tab, "detections", desk.folder / "det" / "seq01.csv", 30)
    tab.shows("^30 scans, 30 detections, no truth")
    browse(tab, "truth", desk.folder / "gt" / "seq01.csv", 25)
    tab.shows(" 30 detections, up to 1 true")
    tab.click("^Import$", "^Use these values$")
    tab.click("^File$", "^Import")
    browse(tab, "detections", desk.folder / "other" / "seq01.csv", 28)
    tab.shows(" 28 detections, ")
    tab.click("^Cancel$")
    for _ in range(2):
        tab.shows("/ 30$")
        run = tab.download(desk.folder, "^File$", "^Export the run")
        with zipfile.ZipFile(run) as files:
            rows = [len(files.read(f"{run.stem}/{name}.csv").splitlines()) - 1 for name in ["detections", "truth"]]
        assert rows == [30, 25], rows
        tab.reload()


@flow
def pictures_are_downloaded(desk):
    tab = desk.open("?preset=one-target&scan=18")
    tab.shows("^Scan 18: estimate")
    assert tab.download(desk.folder, "^File$", "^Export the window").read_bytes().startswith(b"\x89PNG")
    for kind, mark in [("SVG", b"<svg"), ("PDF", b"%PDF"), ("PNG", b"PNG")]:
        figure = tab.download(desk.folder, "^File$", "^Export a figure", f"^{kind}$", "^Export…")
        assert mark in figure.read_bytes()[:200] and figure.name.endswith(f"-scan-18-estimate.{kind.lower()}"), figure
    assert tab.download(desk.folder, "^File$", "^Export an animation", "^Export…").read_bytes().startswith(b"GIF89a")


@flow
def the_birth_map_follows_a_lessons_task(desk):
    tab = desk.open("?lesson=birth-map&step=4")
    tab.shows(r"^○ Over 50\s.*now \d")
    tab.click("^Hint$", "^Show a solution$")
    tab.shows("^✔ Over 50")
    desk.shoot(tab, "birth-map")


def edges_on_view(tab: Tab) -> list[float] | None:
    """The left and the right one, from what the page keeps for a reload. `None` before a pan or a zoom."""
    edges = re.search(r"camera:\(low:\((.*?),.*?high:\((.*?),", tab.evaluate("Object.values(sessionStorage).join()"))
    return edges and [float(edge) for edge in edges.groups()]


def long_page(desk: Desk, rest: str) -> str:
    frame = f'<iframe src="{desk.address}{rest}" width="1000" height="600"></iframe>'
    return f'<a id="above" href="#">Above</a><br>{frame}<br><a id="below" href="#">Below</a><div style="height: 300vh"></div>'


@flow
def an_iframe_leaves_the_wheel_and_the_keys_until_it_is_clicked(desk):
    tab = desk.open_around(long_page(desk, "?preset=one-target&scan=2"), host=SAME_HOST)
    tab.shows("^Scan 2 /")
    assert tab.page.evaluate("document.activeElement.tagName") == "BODY"
    tab.move_to(*tab.centre("^Scene of"))
    tab.page.mouse.wheel(0, 20)
    tab.page.wait_for_function("scrollY === 20")
    tab.click("^Next scan$")
    tab.press("ArrowRight")
    tab.shows("^Scan 4 /")
    tab.move_to(*tab.centre("^Scene of"))
    tab.page.mouse.wheel(0, 200)
    tab.until(lambda: edges_on_view(tab), "a zoom")
    assert tab.page.evaluate("scrollY") == 20
    desk.shoot(tab, "iframe")


@flow
def an_iframe_leaves_a_swipe_until_it_is_tapped(desk):
    tab = desk.open_around(long_page(desk, "?preset=one-target&scan=2"), desk.user(has_touch=True), SAME_HOST)
    touches, (x, y) = tab.page.context.new_cdp_session(tab.page), tab.on_page(*tab.centre("^Scene of"))
    for step in range(5):
        point = {"x": x, "y": y - 15 * step}
        touches.send("Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": [point]})
        tab.widgets()
    touches.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    tab.page.wait_for_function("scrollY > 0")
    assert not edges_on_view(tab)
    tab.page.reload()
    tab.frame = tab.page.frames[-1]
    tab.page.evaluate("scrollTo(0, 0)")
    tab.page.touchscreen.tap(*tab.on_page(*tab.centre("^Next scan$")))
    tab.shows("^Scan 3 /")


@flow
def an_embedded_slider_follows_the_first_finger(desk):
    address = "#preset=one-target&slider=sensor.clutter_per_scan,0,100"
    tab = desk.open_around(long_page(desk, address), desk.user(has_touch=True), SAME_HOST)
    (rail,) = tab.shows("^Clutter λ$")
    touches = tab.page.context.new_cdp_session(tab.page)
    x, y = tab.on_page(*tab.centre("^Clutter λ$"))
    for step in range(5):
        point = {"x": x + step * (rail["right"] - rail["left"]) / 8, "y": y}
        touches.send("Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": [point]})
        tab.widgets()
    touches.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    tab.shows("^Clutter λ: 100")


@flow
def an_iframe_goes_on_when_the_page_around_it_is_reloaded(desk):
    with signing_host(desk.root) as (front, store):
        desk.hosts += [front, store]
        frame = f'<iframe src="{front}/{SITE_PATH}index.html#preset=one-target&scan=2" width="1000" height="600"></iframe>'
        tab = desk.open_around(frame, host=SAME_HOST)
        tab.click("^Next scan$")
        tab.press("r")
        tab.shows("modified")
        tab.page.reload()
        tab.frame = tab.page.frames[-1]
        for text in ["^Scan 3 /", "modified"]:
            tab.shows(text)


@flow
def after_a_stop_f5_reloads_and_the_work_is_only_offered(desk):
    is_taken = "!dispatchEvent(new KeyboardEvent('keydown', { key: 'F5', cancelable: true }))"
    tab = desk.open("#preset=one-target&scan=2")
    tab.press("ArrowRight", "r")
    copy_link(tab)
    assert tab.evaluate(is_taken)
    tab.evaluate("dispatchEvent(new ErrorEvent('error', { error: new WebAssembly.RuntimeError() }))")
    tab.page.wait_for_selector("text=phdlab has stopped")
    assert not tab.evaluate(is_taken)
    tab.reload()
    tab.shows("^Scan 2 /")
    tab.click("^Recover$")
    for text in ["^Scan 3 /", "modified"]:
        tab.shows(text)


@flow
def the_copied_iframe_shows_a_step_alone_and_tab_leaves_it(desk):
    lecturer = desk.open("?lesson=intensity&step=2")
    lecturer.shows("step 2 of")
    lecturer.press("Control+k")
    lecturer.click("^This step alone$")
    desk.shoot(lecturer, "copy-link")
    lecturer.click("^Copy the iframe")
    code = lecturer.until(lambda: re.fullmatch('<iframe src="(.*?)".*', lecturer.clipboard()), "the code")
    tab = desk.open_around(long_page(desk, html.unescape(code[1]).removeprefix(desk.address)))
    tab.shows("^Scene of|^Intensity")
    assert not tab.find("^File$|^Next$")
    desk.shoot(tab, "embedded-step")
    tab.page.focus("#above")
    for key, goal in [("Tab", "below"), ("Shift+Tab", "above")]:
        tab.until(lambda key=key, goal=goal: tab.press(key) or tab.page.evaluate("document.activeElement.id") == goal, goal)


@flow
def a_download_that_an_iframe_blocks_is_not_taken_for_saved(desk):
    frame = f'<iframe src="{desk.address}?preset=one-target" width="1000" height="600" sandbox="allow-scripts allow-same-origin">'
    tab = desk.open_around(f"{frame}</iframe>", host=SAME_HOST)
    tab.click("^Next scan$")
    tab.press("r")
    tab.click("^File$", "^Save as")
    tab.shows("^Did the download arrive")
    desk.shoot(tab, "blocked-download")
    tab.click("^No$", "^OK$")
    tab.shows("modified")
    assert tab.frame.evaluate("Object.keys(localStorage).some((key) => key.includes(':unsaved:'))")


@flow
def a_tablet_pans_pinches_and_steps(desk):
    tab = desk.open("?preset=one-target&scan=2", desk.user(has_touch=True))
    tab.page.touchscreen.tap(*tab.centre("^Next scan$"))
    tab.shows("^Scan 3 /")
    touches, (x, y) = tab.page.context.new_cdp_session(tab.page), tab.centre("^Scene of")

    def swipe(fingers_at):
        before = edges_on_view(tab)
        for step in range(3):
            points = [{"x": x + offset, "y": y, "id": finger} for finger, offset in enumerate(fingers_at(step))]
            touches.send("Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": points})
            # A single finger that rests is a long press, and no drag. Two may rest.
            if len(points) > 1 and not step:
                tab.page.wait_for_timeout(1200)
            if step or len(points) > 1:
                tab.widgets()
        touches.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        tab.until(lambda: edges_on_view(tab) != before, "another view")
        return edges_on_view(tab)

    first, second = swipe(lambda step: [40 * step]), swipe(lambda step: [40 * step])
    width = second[1] - second[0]
    assert second[0] < first[0] and abs(first[1] - first[0] - width) < 0.01 * width, (first, second)
    pinched = swipe(lambda step: [-40 - 20 * step, 40 + 20 * step])
    assert abs((pinched[1] - pinched[0]) / width - 0.5) < 0.1, (second, pinched)
    desk.shoot(tab, "tablet")


@flow
def loading_shows_progress_and_a_missing_webgl_is_explained(desk):
    user = desk.user()
    user.route("**/phdlab.bin", lambda _: None)
    tab = desk.open("", user)
    tab.page.wait_for_selector("progress")
    desk.shoot(tab, "loading")
    user = desk.user()
    user.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
    tab = desk.open("", user)
    tab.page.wait_for_selector("text=draws with WebGL")
    desk.shoot(tab, "no-webgl")


@flow
def lost_webgl_does_no_harm_during_loading_and_is_explained_later(desk):
    lose = "document.querySelector('canvas').getContext('webgl2').getExtension('WEBGL_lose_context').loseContext()"
    user, held = desk.user(), []
    user.route("**/phdlab.bin", lambda route: held.append(route))
    tab = desk.open("?preset=one-target&scan=2", user)
    while not held:
        tab.page.wait_for_timeout(50)
    tab.evaluate(lose)
    held[0].continue_()
    tab.shows("^Scan 2 /")
    tab.evaluate(lose)
    tab.page.wait_for_selector("text=took its WebGL away")


def run_flows(flows: list[Flow], new_desk: Callable[..., ChromiumDesk | X11Desk]) -> None:
    for run in flows:
        with served(SITE) as (address, root), tempfile.TemporaryDirectory() as folder:
            desk = new_desk(address, root, Path(folder))
            line = f"{desk.name}: {run.__name__.replace('_', ' ')}"
            if not any(word in line for word in sys.argv[3:] or [""]):
                continue
            with contextlib.closing(desk):
                try:
                    run(desk)
                except BaseException:
                    for index, tab in enumerate(desk.tabs):
                        desk.shoot(tab, f"failed-{index}")
                    raise
            print(f"page: {line}", flush=True)


with chromium() as browser:
    run_flows(CHROMIUM_FLOWS, functools.partial(ChromiumDesk, browser))
with desktop():
    for kind in [FirefoxTab, WebKitTab]:
        run_flows(MAIN_FLOWS, functools.partial(X11Desk, kind))
