"""The real `emclab` command as a process, and a real browser."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

EMCLAB = Path(sys.executable).with_name("emclab")
expect.set_options(timeout=40_000)


def environment(folder, **more):
    return {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"} | {
        "EMCLAB_DATA_DIR": str(folder / "data"),
        **more,
    }


class Server:
    def __init__(self, folder, command="serve", **variables):
        self.log = folder / f"{command}.log"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [EMCLAB, command, "--port", "0"],
                env=environment(folder, **variables),
                stdout=log,
                stderr=log,
                cwd=folder,
            )

    def __enter__(self):
        deadline = time.monotonic() + 120
        while not (ready := re.search(r"is at (\S+)/ ", self.output)):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.process.kill()
                raise AssertionError(self.output)
            time.sleep(0.1)
        self.url = ready[1]
        return self

    def __exit__(self, *error):
        self.process.send_signal(signal.SIGINT)
        self.process.wait(30)

    @property
    def output(self):
        return self.log.read_text()

    def descendants(self):
        found = [self.process.pid]
        for pid in found:
            found += [
                int(child)
                for task in Path(f"/proc/{pid}/task").iterdir()
                for child in (task / "children").read_text().split()
            ]
        return found[1:]


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-quic"])


class Visitor:
    """One person's browser window."""

    def __init__(self, browser, url):
        self.page = browser.new_context(base_url=url, viewport={"width": 1400, "height": 900}).new_page()
        self.faults = []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on(
            "console", lambda line: "Content Security Policy" in line.text and self.faults.append(line.text)
        )
        self.page.on(
            "request", lambda request: request.url.startswith(url) or self.faults.append(request.url)
        )

    def sign_in(self, username, password):
        self.page.goto("/")
        self.send("Sign in", username=username, password=password)
        return self

    def follow(self, *links):
        for name in links:
            self.page.get_by_role("link", name=name).first.click()

    def fill(self, prefix="", **values):
        for name, value in values.items():
            field = self.page.locator(f'[name="{prefix}{name}"]')
            if isinstance(value, bool):
                field.set_checked(value)
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(value)
            else:
                field.fill(str(value))

    def send(self, button, prefix="", **values):
        self.fill(prefix, **values)
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=button, exact=True).click()

    def type_reading(self, *cells):
        """Into the grid's blank row, from its first column."""
        self.page.locator(".sheet .blank .typed").first.click()
        for place, text in enumerate(cells, 1):
            self.page.keyboard.type(str(text))
            self.page.keyboard.press("Tab" if place < len(cells) else "Enter")

    def sees(self, text, within="main"):
        expect(self.page.locator(within)).to_contain_text(text)
