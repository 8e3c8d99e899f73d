"""Runs a simulated IOC under captures, puts, faults and browsers at once, in rounds of a minute.

After each round the faults end, and every monitor must come to hold what a get returns. The run
fails if one does not, or if memory, threads or descriptors are higher at the end than at the start.
"""

import argparse
import os
import random
import re
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

sys.dont_write_bytecode = True

import epics
import numpy
import server

LAUNCHER = Path(__file__).resolve().parents[4] / "mbfb"
ROUND_SECONDS = 60
PATIENCE_SECONDS = 60
WARM_UP_ROUNDS = 4

SETTINGS = {"ADC:FIR_GAIN": 27, "ADC:BUNCH_GAIN": 27, "ADC:BUNCH_SELECT": 479, "ADC:IIR_GAIN": 24}
COMMANDS = ["ADC:RING:CAPTURE", "DAC:RING:CAPTURE", "ADC:RING:CAPTURE", "PM:TRIGGER"]
BOARD_FAULTS = ["BUS_ERROR", "ALL_ONES", "PULLED", "READBACK", "CLOCK_LOST", "RUNAWAY"]
FAULTS = ["LINK_LOST", "HANG", *(f"{b}:{fault}" for b in ("ADC", "DAC") for fault in BOARD_FAULTS)]
WATCHED = [*SETTINGS, *(f"{name}_RBV" for name in SETTINGS), "ADC:RING:DATA", "DAC:RING:RAW"]
PAGES = ["overview", "beam", "boards", "filter", "measurements", "pvs"]

# By how much the last third of the run may be above the first.
ALLOWED_GROWTH = {"live heap MB": 1.05, "resident MB": 1.10, "threads": 1.05, "descriptors": 1.05}


def pv(name):
    return epics.get_pv("MBFB:" + name, connect=True, timeout=PATIENCE_SECONDS, auto_monitor=False)


def put(name, value):
    if pv(name).put(value, wait=True, timeout=PATIENCE_SECONDS) != 1:
        raise SystemExit(f"a put to {name} was never answered")


def await_condition(what, holds):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        if time.monotonic() > deadline:
            raise SystemExit(f"never happened: {what}")
        time.sleep(0.2)


def change_setting(chance):
    name = chance.choice(list(SETTINGS))
    put(name, chance.randint(0, SETTINGS[name]))


def give_command(chance):
    put(chance.choice(COMMANDS), 1)


def inject_fault(chance):
    name = "SIM:FAULT:" + chance.choice(FAULTS)
    put(name, 1)
    time.sleep(chance.uniform(0.1, 1.5))
    put(name, 0)
    time.sleep(1)
    put("FB:START", 1)
    time.sleep(chance.uniform(1, 4))


def repeat_for_a_round(action, seed):
    epics.ca.use_initial_context()
    chance, end, count = random.Random(seed), time.monotonic() + ROUND_SECONDS, 0
    while time.monotonic() < end:
        action(chance)
        count += 1
    return count


@contextmanager
def browser(chromium, port, page):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        options = ["--headless", "--no-sandbox", "--disable-gpu", "--no-proxy-server"]
        options += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE " + server.LOOPBACK]
        options += ["--remote-debugging-port=0", f"--user-data-dir={profile}"]
        process = subprocess.Popen(
            [chromium, *options, f"http://{server.LOOPBACK}:{port}/#{page}"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        try:
            yield
        finally:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def connections_to(port):
    rows = map(str.split, Path("/proc/net/tcp").read_text().splitlines())
    return sum(row[2].endswith(f":{port:04X}") and row[3] == "01" for row in rows)


def storm(chromium, port, number):
    """Returns how many puts, commands and faults it made."""
    actions = [change_setting, give_command, inject_fault]
    with ExitStack() as stack:
        for page in (PAGES[1], PAGES[number % len(PAGES)]):
            stack.enter_context(browser(chromium, port, page))
        pool = stack.enter_context(ThreadPoolExecutor(len(actions)))
        counts = list(pool.map(repeat_for_a_round, actions, [number] * len(actions)))
        await_condition("both browsers are connected", lambda: connections_to(port) >= 2)
        return counts


def check_last_values(last_events, number):
    await_condition("the boards answer", lambda: pv("ADC:FIR_GAIN_RBV").get_with_metadata(
        form="time")["severity"] == 0)
    for name, highest in SETTINGS.items():
        put(name, number % highest)
        await_condition(
            f"{name}_RBV shows the last put",
            lambda: last_events[f"{name}_RBV"]["value"] == number % highest,
        )
    for name in WATCHED:

        def agrees():
            now, event = pv(name).get_with_metadata(form="time"), last_events[name]
            return now["severity"] == event["severity"] and numpy.array_equal(
                now["value"], event["value"]
            )

        await_condition(f"the monitor of {name} has the last value", agrees)


def resources(pid):
    status = Path(f"/proc/{pid}/status").read_text()
    jcmd = Path(f"/proc/{pid}/exe").resolve().with_name("jcmd")
    histogram = subprocess.check_output([jcmd, str(pid), "GC.class_histogram"], text=True)
    return {
        "live heap MB": int(histogram.split()[-1]) / 1e6,
        "resident MB": int(re.search(r"VmRSS:\s*(\d+)", status)[1]) * 1024 / 1e6,
        "threads": int(re.search(r"Threads:\s*(\d+)", status)[1]),
        "descriptors": len(os.listdir(f"/proc/{pid}/fd")),
    }


def judge(samples):
    """Prints each resource early and late, and returns whether all are flat."""
    third, flat = max(1, len(samples) // 3), True
    for name, allowed in ALLOWED_GROWTH.items():
        early = statistics.median(sample[name] for sample in samples[:third])
        late = statistics.median(sample[name] for sample in samples[-third:])
        flat &= late <= early * allowed
        print(f"{name}: {early:.0f} early, {late:.0f} late")
    return flat


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=20, help="rounds to run (20)")
    parser.add_argument("--chromium", default=shutil.which("chromium"), help="the browser")
    arguments = parser.parse_args()
    if not arguments.chromium or arguments.minutes < WARM_UP_ROUNDS + 2:
        parser.error(f"it needs Chromium, and at least {WARM_UP_ROUNDS + 2} minutes")
    subprocess.run([LAUNCHER, "--version"], check=True)  # Builds it, if need be.
    port = server.free_port()
    options = ["--sim", "--state-dir", "state", "--http", f"{server.LOOPBACK}:{port}"]
    with server.running([str(LAUNCHER), "run", *options], "") as running:
        last_events, samples = {}, []

        def keep(pvname, **event):
            last_events[pvname.removeprefix("MBFB:")] = event

        monitors = [epics.PV("MBFB:" + name, keep, auto_monitor=True) for name in WATCHED]
        await_condition("all monitors start", lambda: len(last_events) == len(monitors))
        put("PM:KEEP", 2)
        for number in range(1, arguments.minutes + 1):
            puts, commands, faults = storm(arguments.chromium, port, number)
            check_last_values(last_events, number)
            samples.append(resources(running.pid))
            figures = ", ".join(f"{name} {value:.0f}" for name, value in samples[-1].items())
            print(f"{number}: {puts} puts, {commands} capture commands, {faults} faults; {figures}", flush=True)
        if crashes := re.findall(r"^.*\n\s+at mbfb\..*", running.output(), re.MULTILINE):
            raise SystemExit(f"the log holds a stack trace:\n{crashes[0]}")
        if not judge(samples[WARM_UP_ROUNDS:]):
            raise SystemExit("a resource grows")


main()
