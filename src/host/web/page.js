// The browser's side of the host. page.rs declares these calls.

const isFramed = window !== window.top;

// ---- Turns. A message, unlike a timer, is neither delayed nor slowed in a hidden tab.

const turns = new MessageChannel();
const waiting = [];
// Only one message is ever on its way, so that an event waits for one slice and not for one of each job.
turns.port1.onmessage = () => {
    waiting.shift()();
    if (waiting.length > 0) turns.port2.postMessage(null);
};

export function next_turn() {
    if (waiting.length === 0) turns.port2.postMessage(null);
    return new Promise((resolve) => waiting.push(resolve));
}

// ---- Files

/** The key in the database of each file that this page was given, by its path. */
let given = {};
const newKey = () => `${Date.now()}-${Math.random().toString(36).slice(2)}`;
const described = async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) });

/** Sends one request to the database, and gives `undefined` where the browser allows none. */
function database(mode, request) {
    return new Promise((resolve, reject) => {
        const opening = indexedDB.open(`${PREFIX}files`);
        opening.onupgradeneeded = () => opening.result.createObjectStore("files");
        opening.onerror = reject;
        opening.onsuccess = () => {
            const transaction = opening.result.transaction("files", mode);
            const sent = request(transaction.objectStore("files"));
            transaction.oncomplete = () => resolve(sent.result);
            transaction.onabort = reject;
            opening.result.close();
        };
    }).catch(() => undefined);
}

async function take(files, limit) {
    const taken = [];
    for (const file of files) {
        try {
            if (file.size > limit) throw new Error(`it is larger than the limit of ${limit / 2 ** 20} MB`);
            taken.push(await described(file));
        } catch (error) {
            const why = error.name === "Error" ? error.message : "a folder opens only as a zip";
            alert(`phdlab cannot read ${file.name}: ${why}.`);
        }
    }
    return taken;
}

/** Keeps a given file for a reload, under the path that the program has chosen for it. */
export function keep_file({ bytes }, path) {
    const key = (given[path] = newKey());
    database("readwrite", (store) => store.put({ name: path, bytes }, key));
}

export function pick_file(limit) {
    const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
    document.body.append(input);
    return new Promise((resolve) => {
        input.onchange = () => resolve(take([...input.files], limit));
        input.addEventListener("cancel", () => resolve([]));
        // Safari ignores a click that comes after the user's own has ended.
        try {
            input.showPicker();
        } catch {
            input.click();
        }
    }).finally(() => input.remove());
}

/** Gives the file in an array, or fails with the reason in words. */
export async function fetch_from_site(path, limit) {
    const address = new URL(path.replace(/[#?%]/g, encodeURIComponent), location.href);
    if (address.origin !== location.origin) throw "it is on another site. Put it on the same site as the page";
    // A site may keep its files at another origin, and redirect there. That is trusted only if the program came from it.
    const store = document.documentElement.dataset.store;
    const mode = store === location.origin ? "same-origin" : "cors";
    const response = await fetch(address, { mode, cache: "no-cache" }).catch(() => undefined);
    if (!response || ![location.origin, store].includes(new URL(response.url).origin)) {
        throw "the connection failed, or the site redirects it to another site";
    }
    if (!response.ok) throw `${address} gave ${response.status}. A path starts at the folder of the page`;
    const file = await response.blob().catch(() => Promise.reject("the connection failed. Reload the page"));
    if (file.type.startsWith("text/html")) throw "the site sent a web page instead. Log in to it, and check the path";
    if (file.size > limit) throw `it is larger than the limit of ${limit / 2 ** 20} MB`;
    return [await described(new File([file], path))];
}

export function download(name, bytes) {
    const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** An iframe's sandbox drops a download without a sign, and a page cannot see whether it has a sandbox. */
export const may_block_downloads = () => isFramed;

const arrivals = [];
let onArrival = () => {};

function arrive(arrival) {
    arrivals.push(arrival);
    onArrival();
}

/** Dropped files, or the address after a link was followed within the page. */
export async function next_arrival(limit) {
    while (arrivals.length === 0) await new Promise((resolve) => (onArrival = () => resolve(undefined)));
    const arrival = arrivals.shift();
    return typeof arrival === "string" ? arrival : take(arrival, limit);
}

// ---- What is kept. A tab's storage has where it was, for a reload. The site's has each page's unsaved work.

const PREFIX = `phdlab:${location.pathname.replace(/index\.html$/, "")}:`;
const UNSAVED = `${PREFIX}unsaved:`;
const ownKey = UNSAVED + newKey();
/** The address that the user opened, and the one that the page has given itself since, by copying a link. */
let opened = location.href;
let current = opened;
/** A site's own keys are left out, since a signature may differ with each load. */
const pairsOf = (address, keys) => address.match(new RegExp(`[?#&](${keys})=[^&#]*`, "g"))?.map((pair) => pair.slice(1));
const SETTINGS = "preset|lesson|scan|step|phase|theme|embed|slider";
const settingsOf = (address) => `${pairsOf(address, SETTINGS) ?? ""}`;
const placeKey = (address) => `${PREFIX}place:${pairsOf(address, `${SETTINGS}|moment|progress`) ?? ""}`;
/** A page that crashed never says that it has gone, so after this long it is taken to have. */
const SILENCE_MS = 6 * 3600_000;
/** What this page kept last, and what it found of an earlier one. */
let own, left;

/** @param {"localStorage" | "sessionStorage"} storage */
function read(storage, key) {
    try {
        return JSON.parse(window[storage].getItem(key));
    } catch {
        return null;
    }
}

function attempt(action) {
    try {
        return action();
    } catch {
        return undefined;
    }
}

/** After a stop, a reload must not go on with the work, which would stop the page again. */
let hasStopped = false;

/** A reload of the page around an iframe opens the address that it had at first, and a reload of the iframe the current one. */
const ownPlaces = () => (isFramed ? [opened, current] : [current]).map(placeKey);

function write(changes) {
    if (!own) return;
    for (const place of own.places ?? []) attempt(() => sessionStorage.removeItem(place));
    own = { ...own, ...changes, key: ownKey, places: hasStopped ? [] : ownPlaces(), files: given, time: Date.now() };
    for (const place of own.places) sessionStorage.setItem(place, JSON.stringify(own));
    if (own.isUnsaved) localStorage.setItem(ownKey, JSON.stringify(own));
    else localStorage.removeItem(ownKey);
}

export function store_work(text, isUnsaved) {
    own = { ...own, text, isUnsaved };
    if (isUnsaved) write();
    else attempt(write);
}

export const settings = () => read("localStorage", `${PREFIX}settings`) ?? undefined;
export const store_settings = (text) => attempt(() => localStorage.setItem(`${PREFIX}settings`, JSON.stringify(text)));

/** Finds the work to go on with or to offer, and gives the files that it had. */
export async function load_left() {
    const keys = attempt(() => Object.keys(localStorage)) ?? [];
    const copies = keys.filter((key) => key.startsWith(UNSAVED)).flatMap((key) => read("localStorage", key) ?? []);
    const place = read("sessionStorage", placeKey(opened));
    // Following the same link again must show what the link says. An iframe is not told that its page was reloaded.
    const [navigation] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
    const isReturn = isFramed || ["reload", "back_forward"].includes(navigation?.type);
    const gone = copies.filter((copy) => copy.hasGone || Date.now() - copy.time > SILENCE_MS);
    left = isReturn && place ? { ...place, isResumed: true } : gone.sort((a, b) => b.time - a.time)[0];
    given = { ...left?.files };

    const needed = new Set([...copies.map((copy) => copy.files), given].flatMap(Object.values));
    for (const key of (await database("readonly", (store) => store.getAllKeys())) ?? []) {
        const isOld = Date.now() - parseInt(key) > 4 * SILENCE_MS;
        if (isOld && !needed.has(key)) database("readwrite", (store) => store.delete(key));
    }
    const files = await Promise.all(Object.values(given).map((key) => database("readonly", (store) => store.get(key))));
    return files.filter(Boolean);
}

export const left_work = () => left?.text;
export const is_resumed = () => left?.isResumed === true;
export const forget_left = () => attempt(() => localStorage.removeItem(left.key));

/** The work becomes this page's own at once, so that it still has a copy if its first frame stops the page. */
export function adopt_left() {
    forget_left();
    own = { ...own, text: left.text, isUnsaved: left.isUnsaved };
    attempt(write);
}

// ---- The page

export const canvas = () => document.querySelector("canvas");
export const address = () => location.href;
export const set_title = (title) => void (document.title = title);

export function set_address(link) {
    attempt(() => history.replaceState(null, "", link));
    current = location.href;
    attempt(write);
}

export function copy(text) {
    // Plain http has no clipboard interface, and an iframe may be denied it.
    const copyOldStyle = () => {
        const fill = (event) => {
            event.clipboardData.setData("text/plain", text);
            event.preventDefault();
            event.stopPropagation();
        };
        // Without a selection, Safari copies only if `beforecopy` is cancelled.
        const allow = (event) => event.preventDefault();
        addEventListener("beforecopy", allow, true);
        addEventListener("copy", fill, true);
        const isCopied = document.execCommand("copy");
        removeEventListener("beforecopy", allow, true);
        removeEventListener("copy", fill, true);
        if (!isCopied) prompt("Copy this:", text);
    };
    if (navigator.clipboard) navigator.clipboard.writeText(text).catch(copyOldStyle);
    else copyOldStyle();
}

let mustAsk = false;
export const ask_before_leaving = (isNeeded) => void (mustAsk = isNeeded);

let askers = [];
export const wants_widgets = () => askers.length > 0;

export function list_widgets(widgets) {
    const named = widgets.map(([name, left, top, right, bottom]) => ({ name, left, top, right, bottom }));
    askers.splice(0).forEach((resolve) => resolve(named));
}

let isTabbingBack = false;

/** Tab has passed the last widget, or Shift+Tab the first. From these links the browser goes on. */
export const leave_canvas = () => document.getElementById(isTabbingBack ? "before" : "after").focus();

/** In pixels. A finger that has moved less may still be tapping. */
const DECIDING_DISTANCE = 8;

/** Until it is clicked or dragged sideways, an iframe leaves the wheel and swipes to the page around it. */
function shareScrolling() {
    document.body.classList.add("embedded");
    /** Where a finger came down that the program has not heard of. */
    let hiddenTouch;
    // A browser may refuse an iframe the focus while the finger is still down.
    let isDraggedSideways = false;
    const isIdle = () => !isDraggedSideways && !document.body.matches(":focus-within");
    for (const type of ["wheel", "gesturestart", "gesturechange", "touchstart", "touchmove", "touchend", "pointerup"]) {
        addEventListener(type, (event) => isIdle() && event.stopPropagation(), { capture: true, passive: true });
    }
    const replay = (types, { clientX, clientY }) => {
        canvas().focus({ preventScroll: true });
        for (const type of types) {
            canvas().dispatchEvent(new PointerEvent(type, { clientX, clientY, pointerType: "mouse", bubbles: true }));
        }
    };
    const onPress = (event) => {
        isDraggedSideways = false;
        hiddenTouch = isIdle() && event.pointerType === "touch" ? event : undefined;
        if (hiddenTouch) event.stopPropagation();
        else if (isIdle()) canvas().focus({ preventScroll: true });
    };
    addEventListener("pointerdown", onPress, true);
    // The page around the iframe scrolls only up and down, so a sideways drag is meant for a slider or the picture.
    const onMove = ({ pointerId, clientX, clientY }) => {
        if (hiddenTouch?.pointerId !== pointerId) return;
        const sideways = Math.abs(clientX - hiddenTouch.clientX);
        const upOrDown = Math.abs(clientY - hiddenTouch.clientY);
        if (sideways < DECIDING_DISTANCE || sideways < upOrDown) return;
        replay(["pointerdown"], hiddenTouch);
        isDraggedSideways = true;
    };
    addEventListener("pointermove", onMove, true);
    // Only now is the touch known to be a tap and no swipe, so the program gets it late.
    canvas().addEventListener("click", (event) => hiddenTouch && replay(["pointerdown", "pointerup"], event));
}

export function started(repaint) {
    const claim = (type, handle) => {
        const listener = (event) => {
            event.preventDefault();
            event.stopPropagation();
            handle(event);
        };
        addEventListener(type, listener, true);
    };
    claim("dragover", () => {});
    claim("drop", (event) => arrive([...event.dataTransfer.files]));
    addEventListener("hashchange", () => {
        // The settings are read only at the start, with the files that they name.
        if (settingsOf(location.href) !== settingsOf(opened)) return location.reload();
        opened = current = location.href;
        attempt(write);
        arrive(location.href);
    });
    addEventListener("beforeunload", (event) => {
        if (!mustAsk || hasStopped) return;
        event.preventDefault();
        // Chrome before 119 heeds only this.
        event.returnValue = true;
    });
    addEventListener("pagehide", () => attempt(() => write({ hasGone: true })));
    addEventListener("pageshow", () => attempt(() => write({ hasGone: false })));
    // A presenter's clicker sends F5 and the page keys, which must not reload or scroll the course's page.
    const isOurs = ({ key, ctrlKey, metaKey, shiftKey }) =>
        ctrlKey || metaKey ? ["i", "k"].includes(key) && !shiftKey : /^(F1|F5|Page(Up|Down)|Home|End)$/.test(key);
    addEventListener("keydown", (event) => !hasStopped && isOurs(event) && event.preventDefault(), true);
    addEventListener("keydown", ({ key, shiftKey }) => key === "Tab" && (isTabbingBack = shiftKey), true);
    // eframe's hidden text field would be a stop for Tab.
    setTimeout(() => document.querySelector("canvas + input")?.setAttribute("tabindex", "-1"));

    Object.assign(window, { phdlab: { widgets: () => new Promise((resolve) => repaint(askers.push(resolve))) } });
    // An iframe that took the focus would scroll the course's page to itself.
    if (isFramed) shareScrolling();
    else setTimeout(() => canvas().focus());
    dispatchEvent(new Event("phdlab-started"));
}

export const failed = (cause) => void dispatchEvent(new CustomEvent("phdlab-failed", { detail: cause }));

// index.html hears of every kind of stop, and passes it on.
addEventListener("phdlab-stopped", () => {
    hasStopped = true;
    // A link that was copied here holds the work too.
    attempt(() => history.replaceState(null, "", opened));
    attempt(() => sessionStorage.removeItem(placeKey(opened)));
    attempt(() => write({ hasGone: true }));
});
