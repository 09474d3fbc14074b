"""Measure `aocompile serve` on loopback: a click in Chromium, many clients at once, and the stop on SIGTERM.

    python benchmarks/serving.py CORPUS/xcsp/renault-big.xcsp21.xml.gz CORPUS/uvl/automotive01.uvl.gz

A click is timed from the event until the frame after its answer has been drawn. The browser has finished starting
before it opens the page, and the page's first click counts too. The clients' answers are compared with those of a
diagram that this process compiles. The exit status is 1 if one is wrong, or if the stop is not clean.
"""

import argparse
import json
import random
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from urllib.parse import urlsplit

from _harness import megabytes
from _rows import add_csv_flag, report
from playwright.sync_api import sync_playwright

import aocompile as ao

CLICK = """async (share) => {
  const open = document.querySelectorAll("#options button[data-state=open]");
  const button = open[Math.floor(share * open.length)] ?? document.querySelector("#reset");
  const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  button.scrollIntoView({ block: "center" });
  await drawn();
  await drawn();
  const answered = new Promise((done) => new MutationObserver((_, observer) => {
    if (document.body.ariaBusy === "false") done(observer.disconnect());
  }).observe(document.body, { attributes: true }));
  const start = performance.now();
  button.click();
  await answered;
  await drawn();
  if (!document.querySelector("#error").hidden) throw new Error(document.querySelector("#error").textContent);
  return performance.now() - start;
}"""


def wait_until_started(browser):
    """A new Chromium loads its own interface for a second or two, which a customer's browser has long since done."""
    session, before = browser.new_browser_cdp_session(), 0
    for _ in range(60):
        used = sum(own["cpuTime"] for own in session.send("SystemInfo.getProcessInfo")["processInfo"])
        if abs(used - before) < 0.05:
            return
        before = used
        time.sleep(0.5)


def click_milliseconds(url, clicks):
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page, chance = browser.new_page(), random.Random(1)
        wait_until_started(browser)
        page.goto(url)
        page.wait_for_selector("body[aria-busy=false]")
        return [page.evaluate(CLICK, chance.random()) for _ in range(clicks)]


def questions_for(path):
    diagram, chance, questions = ao.compile(path), random.Random(1), []
    for product in diagram.sample(64, seed=1):
        given = dict(chance.sample(list(product.items()), min(len(product), chance.randrange(12))))
        questions.append((json.dumps({"given": given}).encode(), str(diagram.count(given)), diagram.options(given)))
    return questions


def ask_until(url, questions, deadline, seed):
    """For each answer, whether it was right."""
    connection, chance, verdicts = HTTPConnection(urlsplit(url).netloc, timeout=30), random.Random(seed), []
    while time.monotonic() < deadline:
        body, count, options = chance.choice(questions)
        connection.request("POST", "/api/state", body, {"Content-Type": "application/json"})
        state = json.load(connection.getresponse())
        verdicts.append(state.get("count") == count and state.get("options") == options)
    connection.close()
    return verdicts


def measure(path, flags):
    questions, memory = questions_for(path), []
    command = [sys.executable, "-m", "aocompile", "serve", path, "--port", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server, ThreadPoolExecutor(flags.clients) as pool:
        try:
            url = json.loads(server.stdout.readline())["url"]
            clicks = click_milliseconds(url, flags.clicks)
            deadline = time.monotonic() + flags.seconds
            clients = [pool.submit(ask_until, url, questions, deadline, seed) for seed in range(flags.clients)]
            for _ in range(4):
                time.sleep(flags.seconds / 4)
                memory.append(megabytes("VmRSS", server.pid))
            verdicts = [verdict for client in clients for verdict in client.result()]
        finally:
            stopping = time.monotonic()
            server.terminate()
        status = server.wait()
    row = {"file": path.name.partition(".")[0], "median click, ms": median(clicks), "worst click, ms": max(clicks)}
    row |= {"answers a second": len(verdicts) / flags.seconds, "wrong": verdicts.count(False)}
    row |= {f"MB after quarter {number}": own for number, own in enumerate(memory, 1)}
    return row | {"stop, s": time.monotonic() - stopping, "status": status}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=60, help="for which the clients ask (60)")
    parser.add_argument("--clients", type=int, default=32, help="how many ask at once (32)")
    parser.add_argument("--clicks", type=int, default=30, help="how many are timed (30)")
    add_csv_flag(parser)
    flags = parser.parse_args()
    sys.set_int_max_str_digits(0)
    report(rows := [measure(path, flags) for path in flags.models], flags.csv)
    return any(row["wrong"] or row["status"] for row in rows)


if __name__ == "__main__":
    sys.exit(main())
