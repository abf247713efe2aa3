"""The tablet app's first load, and how long 5,000 queued entries take to sync, in Chromium."""

import json
import os
import re
import shutil
import time

import psutil
import requests
from playwright.sync_api import expect, sync_playwright

from benchmarks.harness import Bench, run
from tests.support.tablet import Tablet

ENTRIES = 5000
SYNC_TARGET_SECONDS = 15
LOAD_TARGET_KB = 200

ENROL = """async (token) => {
  const base = document.querySelector("script[type=module]").src;
  const { BrowserDatabase } = await import(new URL("data/database.js", base));
  const value = { token, name: "Benchmark", username: "crew" };
  await new BrowserDatabase().write((tx) => tx.put("settings", { key: "device", value }));
}"""
WATCH_PROGRESS = """() => {
  window.steps = new Set();
  const note = () => steps.add(document.querySelector("progress")?.value);
  new MutationObserver(note).observe(document.body, { childList: true, subtree: true });
}"""


def verdict(figure: float, target: float) -> str:
    return f"target {target}: {'met' if figure <= target else 'MISSED'}"


def cpu_seconds(bench: Bench) -> dict[str, float]:
    """Used so far. Unlike the wall clock, this says something on a busy machine."""
    browser = [each for each in psutil.Process().children(True) if "chrom" in each.name()]
    groups = {"browser": browser} | {
        role: [bench.installation.child(role)] for role in ("web", "fast")
    }
    return {name: sum(sum(p.cpu_times()[:2]) for p in group) for name, group in groups.items()}


def first_load(url: str) -> None:
    """Every file that the service worker stores, in bytes on the wire."""
    listed = re.match(r"self.RELEASE = (.*);", requests.get(f"{url}/tablet/worker.js").text)
    assert listed
    release = json.loads(listed[1])
    paths = ["/tablet/", "/tablet/worker.js", *(release["base"] + n for n in release["files"])]
    kilobytes = sum(len(requests.get(url + path, stream=True).raw.read()) for path in paths) / 1000
    print(
        f"first load: {len(paths)} files, {kilobytes:.0f} KB  {verdict(kilobytes, LOAD_TARGET_KB)}"
    )


def measure(bench: Bench, repeats: int) -> None:
    first_load(bench.installation.url)
    with sync_playwright() as playwright:
        program = os.environ.get("CHROMIUM") or shutil.which("chromium")
        # With a profile, IndexedDB is on disk as it is on a tablet.
        context = playwright.chromium.launch_persistent_context(
            bench.installation.home.with_name("browser"),
            executable_path=program,
            args=["--disable-gpu"],
        )
        expect.set_options(timeout=300_000)
        page = context.new_page()
        tablet = Tablet(page)
        page.goto(f"{bench.installation.url}/tablet/")
        page.evaluate(ENROL, str(bench.tablet.headers["Authorization"]).removeprefix("Bearer "))
        page.reload()
        tablet.tap("Simulated 2025")
        expect(page.get_by_role("navigation", name="Forms")).to_be_visible()
        context.set_offline(True)
        expect(tablet.status).to_contain_text("offline")
        tablet.open("queue")
        tablet.queue_many(ENTRIES, "simulated/2025", first_day="2025-08-20")
        expect(tablet.status).to_contain_text(f"{ENTRIES:,} unsent")
        page.evaluate(WATCH_PROGRESS)

        before = cpu_seconds(bench)
        began = time.perf_counter()
        context.set_offline(False)
        page.get_by_text("Every entry has reached the server").wait_for(timeout=300_000)
        tablet.wait_until_stored()
        seconds = time.perf_counter() - began
        used = {name: spent - before[name] for name, spent in cpu_seconds(bench).items()}
        steps = page.evaluate("[...steps].filter((step) => step >= 0).length")
        context.close()

    stored = bench.tablet.get(f"{bench.api}tower-counts/?date_from=2025-08-20&page_size=1")
    assert stored.json()["count"] == ENTRIES, stored.text
    print(
        f"{ENTRIES:,} queued entries  {bench.stack:<9} {seconds:.1f} s, {steps} steps of progress  "
        + verdict(seconds, SYNC_TARGET_SECONDS)
    )
    print("  CPU seconds: " + ", ".join(f"{name} {spent:.1f}" for name, spent in used.items()))


if __name__ == "__main__":
    run(measure, __doc__)
