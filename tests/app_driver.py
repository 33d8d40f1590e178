"""Starts `stonecol app`, and works its page in Chromium as a user would."""

import json
import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from selenium import webdriver
from selenium.common import exceptions
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import WebDriverWait

ROOT = Path(__file__).parents[1]
PATIENCE = float(os.environ.get("PATIENCE", 300))  # s: a first solve compiles, on a busy machine
_FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking "
    "disable-component-update disable-sync disable-dev-shm-usage window-size=1366,900 "
    "force-prefers-reduced-motion"
)
_PASSING = (  # while the page is redrawn, or a menu slides away
    exceptions.StaleElementReferenceException,
    exceptions.ElementClickInterceptedException,
    exceptions.ElementNotInteractableException,
)
_PASTE = """
const data = new DataTransfer();
data.setData("text/plain", arguments[1]);
arguments[0].focus();
arguments[0].dispatchEvent(new ClipboardEvent("paste", {clipboardData: data, cancelable: true}));
"""
_HEARD = """
return Object.keys(mounted_app.elements).map((id) => getElement(Number(id)))
  .every((part) => !part?.unheard?.length && !part?.waiting);
"""
_DROP = """
const data = new DataTransfer();
data.items.add(new File([arguments[2].repeat(arguments[3])], arguments[1]));
arguments[0].dispatchEvent(
  new DragEvent("drop", {dataTransfer: data, cancelable: true, bubbles: true}));
"""


@contextmanager
def serving(folder, *arguments, port=0):
    """Yields the process and its address. Its errors go to `folder/errors.txt`."""
    command = [
        sys.executable,
        "-m",
        "stonecol",
        "app",
        *arguments,
        f"--port={port}",
        "--no-browser",
    ]
    (folder / "tmp").mkdir(exist_ok=True)
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    env = os.environ | {"PYTHONPATH": paths, "TMPDIR": str(folder / "tmp")}
    env.pop("PYTEST_CURRENT_TEST", None)  # NiceGUI would take itself to be under test
    with (
        (folder / "errors.txt").open("w") as errors,
        subprocess.Popen(
            command, cwd=folder, env=env, stdout=subprocess.PIPE, stderr=errors, text=True
        ) as process,
    ):
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, (folder / "errors.txt").read_text()
            yield process, address[0]
        finally:
            process.terminate()


def has_chromium():
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


def require_browser():
    if not has_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium and chromedriver")


@contextmanager
def chromium(folder):
    """Its downloads go to `folder/downloads`."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*_FLAGS.split(), f"user-data-dir={folder / 'profile'}", *["no-sandbox"] * root):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as chrome:
        chrome.set_script_timeout(PATIENCE)
        downloads = {"behavior": "allow", "downloadPath": str(folder / "downloads")}
        chrome.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)
        yield Page(chrome, folder / "downloads")


class Page:
    def __init__(self, chrome, downloads):
        self.chrome, self.downloads = chrome, downloads

    def until(self, holds, what=""):
        wait = WebDriverWait(self.chrome, PATIENCE, 0.05, _PASSING)
        try:
            return wait.until(lambda _: holds(), what)
        except exceptions.TimeoutException:
            shown = self.script("return document.body.innerText")
            raise AssertionError(f"waited for {what!r}; the page says {shown!r}") from None

    def script(self, source, *arguments):
        return self.chrome.execute_script(source, *arguments)

    def find(self, selector, words=""):
        """The first element in view that matches and holds these words, once there is one."""
        source = """return [...document.querySelectorAll(arguments[0])].find(
            e => e.checkVisibility() && (e.innerText ?? e.textContent).includes(arguments[1]))"""
        return self.until(lambda: self.script(source, selector, words), f"{selector} {words}")

    def gone(self, selector):
        source = (
            "return ![...document.querySelectorAll(arguments[0])].some(e => e.checkVisibility())"
        )
        self.until(lambda: self.script(source, selector), f"no {selector}")

    def open(self, name, text):
        self.drop("case", name, text)
        self.find(".toolbar .file", name)

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.chrome.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    @contextmanager
    def slowed(self, times):
        self.chrome.execute_cdp_cmd("Emulation.setCPUThrottlingRate", {"rate": times})
        yield
        self.chrome.execute_cdp_cmd("Emulation.setCPUThrottlingRate", {"rate": 1})

    @contextmanager
    def cut_off(self):
        self.chrome.set_network_conditions(offline=True, latency=0, throughput=0)
        self.script("socket.io.engine.close()")
        try:
            yield
        finally:
            self.chrome.delete_network_conditions()

    @contextmanager
    def held(self):
        """The server's workers stand still, new ones too, so a job is as long as a test needs."""
        server, released = psutil.Process(self.server.pid), threading.Event()

        def signal(action):
            for worker in server.children():
                with suppress(psutil.NoSuchProcess):
                    if "serve(" in " ".join(worker.cmdline()):  # and no longer just a fork
                        action(worker)

        def hold():
            while not released.wait(0.1):
                signal(psutil.Process.suspend)

        signal(psutil.Process.suspend)
        (holder := threading.Thread(target=hold)).start()
        try:
            yield
        finally:
            released.set()
            holder.join()
            signal(psutil.Process.resume)

    def press(self, words, selector="button"):
        def pressed():
            element = self.find(selector, words)
            self.script("arguments[0].scrollIntoView({block: 'center'})", element)
            element.click()
            return True

        self.until(pressed)

    def tab(self, name):
        self.press(name, ".q-tab")
        self.find(f"[data-panel={name}]")

    def field(self, name):
        return self.find(f'[name="{name}"]')

    def cell(self, row, column, grid="soil"):
        return self.find(f'[data-grid="{grid}"] [data-cell="{row} {column}"]')

    def retype(self, element, text):
        element.send_keys(Keys.CONTROL, "a")
        element.send_keys(text or Keys.DELETE, Keys.TAB)

    def holds(self, element, value):
        self.until(lambda: element().get_property("value") == value, f"the value {value}")

    def type_slowly(self, element, *keys):
        """Waits after each key until the server has acted on it."""
        for key in keys:
            element.send_keys(key)
            self.heard()

    def heard(self):
        self.until(lambda: self.script(_HEARD), "the server to hear all")

    def undo(self):
        ActionChains(self.chrome).key_down(Keys.CONTROL).send_keys("z").key_up(
            Keys.CONTROL
        ).perform()
        self.heard()

    def text(self):
        """Of the case file, once all that was done has reached it."""
        self.find(".toolbar .file")
        self.heard()
        return json.loads(self.script("return sessionStorage.stonecol"))["content"]

    def paste(self, element, text):
        self.script(_PASTE, element, text)

    def drop(self, onto, name, text, repeats=1):
        """Onto an element, or the target for this kind of file."""
        onto = self.find(f"[data-upload={onto}]") if isinstance(onto, str) else onto
        self.script(_DROP, onto, name, text, repeats)

    def slide(self, lever, *keys):
        self.find(f"[data-lever={lever}] input").send_keys(*keys)

    def settles(self, metres):
        """Waits until this is the headline, and is not marked as out of date."""
        self.find(".figures:not(.stale) .figure", f"Settlement\n{1000 * metres:.1f} mm\n")

    def traces(self, selector, name=""):
        """Once it has a trace whose name starts so."""
        source = """const data = arguments[0].data ?? [];
            return data.some((trace) => trace.name.startsWith(arguments[1])) && data"""
        found = self.until(lambda: self.script(source, self.find(selector), name))
        return {trace["name"]: trace for trace in found}

    def downloaded(self, name):
        path = self.downloads / name
        self.until(lambda: path.exists() and path.stat().st_size, name)
        return path
