"""Measures mbfb and a C IOC in turn, through libca or pvxs from a separate process, and prints their ratios."""

import argparse
import os
import resource
import shlex
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.append(str(Path(__file__).resolve().parents[1]))

import lifetime
import pvaccess
import server
from epics.ca import find_libca

TEST_FOLDER = Path(__file__).resolve().parents[2]
LAUNCHER = TEST_FOLDER.parents[2] / "mbfb"
WORKS = ["get", "once", "put", "monitor", "wave", "trip", "connect"]
EXTRAS = ["scale", "start", "idle"]
MOST_MEMORY = 200 * 2**20

# Figure, title, unit, its size in the figure's own unit, and the most that mbfb's ratio may be.
ROWS = [
    ("get_cpu", "Get, 10,000 in flight: CPU", "us", 1e-6, 0.45),
    ("get_rate", "... rate", "k/s", 1e3, None),
    ("once_cpu", "Get with its INIT and destruction: CPU", "us", 1e-6, None),
    ("put_cpu", "Put-callback, 1,000 in flight: CPU", "us", 1e-6, 0.2),
    ("put_rate", "... rate", "k/s", 1e3, None),
    ("monitor_cpu", "Monitor event, 1,000 PVs x 10: CPU", "us", 1e-6, 0.15),
    ("monitor_rate", "... rate", "k/s", 1e3, None),
    ("wave_cpu", "Get of the 4 MiB waveform: CPU", "ms", 1e-3, 0.5),
    ("wave_rate", "... rate", "/s", 1, None),
    ("trip_median", "One get's round trip: median", "us", 1e-6, 1),
    ("trip_99", "... 99th percentile", "us", 1e-6, 1),
    ("connect", "Connecting 10,000 channels", "ms", 1e-3, 1.2),
    ("memory", "Peak resident memory", "MiB", 2**20, None),
    *(
        row
        for count in lifetime.SIZES
        for row in [
            (f"start_{count}", f"{count:,} records: first get", "s", 1, None),
            (f"memory_{count}", "... resident memory", "MB", 1e6, None),
        ]
    ),
    ("start_sim", "`run --sim`: first get", "s", 1, None),
    ("idle", "Idle on a mapped crate: share of a core", "%", 0.01, None),
]


def parse_arguments():
    parser = argparse.ArgumentParser(prog="benchmark", description=__doc__)
    add = parser.add_argument
    add("works", nargs="*", help=f"some of: {' '.join(WORKS + EXTRAS)} (all)")
    add("--soft-ioc", type=Path, help="the C IOC to compare with")
    add("--pvxs", type=Path, help="measure pvAccess instead, against the pvxs that is built here")
    add("--epics-base", type=Path, help="the EPICS Base that --pvxs was built with")
    add("--server", help="a command to measure in place of mbfb, with {} for the database file")
    add("--real-time", action="store_true", help="let softIoc take real-time priority, if it may")
    add("--runs", type=int, default=3, help="runs to take the median of (3)")
    add("--seconds", type=float, default=2, help="seconds of each work in each pass (2)")
    add("--quick", action="store_true", help="one run of 0.5 s, and by default only the loads")
    arguments = parser.parse_args()
    if arguments.quick:
        arguments.runs, arguments.seconds, arguments.works = 1, 0.5, arguments.works or WORKS
    unknown = set(arguments.works) - set(WORKS + EXTRAS)
    if unknown:
        parser.error(f"no such work: {' '.join(unknown)}")
    arguments.works = arguments.works or WORKS + ([] if arguments.pvxs else EXTRAS)
    if arguments.pvxs and arguments.epics_base:
        arguments.soft_ioc = arguments.pvxs / "bin" / pvaccess.ARCH / "softIocPVX"
    elif arguments.pvxs or not arguments.soft_ioc:
        parser.error("give --soft-ioc, or --pvxs with --epics-base")
    else:
        # Channel Access has only one kind of get.
        arguments.works = [work for work in arguments.works if work != "once"]
    return arguments


def build_client(folder, arguments):
    if arguments.pvxs:
        source = TEST_FOLDER / "c" / "pva_load.cpp"
        return pvaccess.build_client(folder, source, arguments.pvxs, arguments.epics_base)
    client = Path(folder, "ca_load")
    source = TEST_FOLDER / "c" / "ca_load.c"
    libca = find_libca()
    library = libca if "/" in libca else f"-l:{libca}"
    subprocess.run(["gcc", "-O2", "-Wall", "-o", client, source, library, "-pthread"], check=True)
    return client


def measure_load(command, client, works, seconds):
    """Does all the work three times on a new server, and returns the figures of the last time."""
    wave = 'record(waveform, "bench:wave") { field(FTVL, CHAR) field(NELM, 4194240) }\n'
    with server.running(command, lifetime.records(10_000) + wave) as running:
        load = [client, str(running.pid), str(seconds), *works * 3]
        lines = subprocess.run(load, check=True, stdout=subprocess.PIPE, text=True).stdout
        figures = {name: float(value) for name, value in map(str.split, lines.splitlines())}
        if "put log" in running.output():
            print(f"The CPU time leaves out lines that were not logged:\n{running.output()}")
        return figures | {"memory": lifetime.peak_memory(running)}


def measure(command, client, arguments, is_mbfb):
    pvaccess.configure()
    works = [work for work in arguments.works if work in WORKS]
    figures = measure_load(command, client, works, arguments.seconds) if works else {}
    if "scale" in arguments.works:
        figures |= lifetime.scaling(command)
    if is_mbfb and "start" in arguments.works:
        figures |= lifetime.simulator_start(LAUNCHER)
    if is_mbfb and "idle" in arguments.works:
        figures |= lifetime.idle_load(LAUNCHER)
    return figures


def report(peer_runs, own_runs, is_pva):
    peer_name = "softIocPVX" if is_pva else "softIoc"
    print(f"| Work | {peer_name} | mbfb | Ratio | In each run | Target |\n|---|---|---|---|---|---|")
    for name, title, unit, size, target in ROWS:
        if name not in own_runs[0]:
            continue
        own = statistics.median(run[name] for run in own_runs)
        peer = statistics.median(run.get(name, 0) for run in peer_runs)
        cells = [f"{float(f'{x / size:.3g}'):g} {unit}" if x else "" for x in (peer, own)]
        ratio = f"{own / peer:.2f}" if peer else ""
        ratios = [b[name] / a[name] for a, b in zip(peer_runs, own_runs) if peer]
        each = ", ".join(f"{one:.2f}" for one in ratios)
        verdict = ""
        target = pvaccess.TARGETS.get(name) if is_pva else target
        if name == "memory" and not is_pva:
            verdict = judged(f"{MOST_MEMORY / size:g} {unit}", own <= MOST_MEMORY)
        elif target:
            # The round trip must meet its target in every run.
            worst = max(ratios) if name.startswith("trip") else own / peer
            verdict = judged(f"{target:g}", worst <= target)
        print("| " + " | ".join([title, *cells, ratio, each, verdict]) + " |")


def judged(target, is_met):
    return f"{target}, {'met' if is_met else 'missed'}"


def without_real_time(command):
    """A softIoc that may do so runs ahead of the client, and would not be measured like mbfb."""
    resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
    return ["setpriv", "--bounding-set", "-sys_nice", *command] if os.geteuid() == 0 else command


def main():
    arguments = parse_arguments()
    peer = [str(arguments.soft_ioc.resolve()), "-S", "-d", "{}"]
    peer = peer if arguments.real_time else without_real_time(peer)
    # The state folder is inside the server's temporary working directory.
    deployed = [str(LAUNCHER), "run", "--db", "{}", "--state-dir", "state", "--no-shell"]
    deployed += ["--pva"] if arguments.pvxs else []
    own = shlex.split(arguments.server or "") or deployed
    if not arguments.server:
        subprocess.run([LAUNCHER, "--version"], check=True)  # Builds it, if need be.
    peer_runs, own_runs = [], []
    with tempfile.TemporaryDirectory() as folder:
        client = build_client(folder, arguments)
        for run in range(arguments.runs):
            print(f"run {run + 1} of {arguments.runs}", file=sys.stderr)
            peer_runs.append(measure(peer, client, arguments, False))
            own_runs.append(measure(own, client, arguments, not arguments.server))
    report(peer_runs, own_runs, bool(arguments.pvxs))


main()
