"""Replays scripts on mbfb through libca and compares the answers with those of a C IOC."""

import argparse
import difflib
import fnmatch
import shlex
import signal
import sys
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.append(str(Path(__file__).resolve().parents[1]))

import random_scripts
import server
from replay import NO_ANSWER, Replay
from script import Script
from session import SENTINEL_RECORD, NoAnswer, Session

TEST_FOLDER = Path(__file__).resolve().parents[2]
SCRIPTS = TEST_FOLDER / "resources" / "differential"
RECORDINGS = SCRIPTS / "recorded"
DELIBERATE = SCRIPTS / "deliberate.txt"
LAUNCHER = TEST_FOLDER.parents[2] / "mbfb"


def parse_arguments():
    parser = argparse.ArgumentParser(prog="differential", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", default=["*"], help="scripts to run, as names or patterns (all)")
    add(
        "--server",
        default=shlex.quote(str(LAUNCHER)) + " run --db {}",
        help="the command under test, with absolute paths and {} for the database file (mbfb)",
    )
    add("--soft-ioc", type=Path, help="compare with this softIoc, not with the recordings")
    add("--record", action="store_true", help="save the answers of --soft-ioc and test nothing")
    add("--show", action="store_true", help="print the scripts' databases and run nothing")
    add("--lines", type=int, default=40, help="lines of difference to print for a script (40)")
    add("--timeout", type=float, default=10, help="seconds to wait for an answer (10)")
    arguments = parser.parse_args()
    if arguments.record and not arguments.soft_ioc:
        parser.error("--record needs --soft-ioc")
    return arguments


def find_scripts(patterns):
    sources = {file.stem: file.read_text("utf-8") for file in sorted(SCRIPTS.glob("*.script"))}
    sources |= random_scripts.sources()
    names = {}
    for pattern in patterns:
        if not fnmatch.filter(sources, pattern):
            raise SystemExit(f"no script matches {pattern}; there are: {' '.join(sources)}")
        names |= dict.fromkeys(fnmatch.filter(sources, pattern))
    return [Script(name, sources[name]) for name in names]


def database_of(scripts):
    return "\n".join([SENTINEL_RECORD, *(line for s in scripts for line in s.database), ""])


def replay(command, scripts, timeout):
    """Returns each script's transcript, from one server that holds all their records."""
    with server.running(command, database_of(scripts)) as under_test:
        transcripts = {}
        try:
            session = Session(timeout)
            for script in scripts:
                transcripts[script.name] = Replay(session, script).transcript()
                session.barrier()
        except NoAnswer:
            last = [line for lines in transcripts.values() for line in lines][-5:]
            report = [f"{command[0]} does not answer. The last steps and its output:", *last]
            raise SystemExit("\n".join([*report, under_test.output()[-4000:]])) from None
        session.client.close()
        return transcripts


def recording(name):
    return RECORDINGS / f"{name}.txt"


def record(transcripts):
    for name, lines in transcripts.items():
        if any(NO_ANSWER in line for line in lines):
            raise SystemExit("\n".join([f"{name} is not recorded. Its last steps:", *lines[-5:]]))
        recording(name).write_text("\n".join(lines) + "\n", "utf-8")


def deliberate_differences():
    """Returns, by script, the exact lines by which mbfb is meant to differ from a C IOC."""
    by_script = {}
    for line in DELIBERATE.read_text("utf-8").splitlines():
        if line and not line.startswith("#"):
            name, change = line.split(" ", 1)
            by_script.setdefault(name, []).append(change)
    return by_script


def compare(expected, actual, max_lines):
    deliberate = deliberate_differences()
    differing = []
    for name, lines in expected.items():
        difference = list(
            difflib.unified_diff(
                lines, actual[name], f"{name}: C IOC", f"{name}: under test", n=4, lineterm=""
            )
        )
        changes = [f"{line[0]} {line[1:].strip()}" for line in difference[2:] if line[0] in "+-"]
        if sorted(changes) != sorted(deliberate.get(name, [])):
            missing = sum(line.startswith("-") for line in difference[2:])
            differing.append(f"{name} ({missing} of {len(lines)} lines)")
            print(*difference[:max_lines], sep="\n", end="\n\n")
    print(f"{len(expected) - len(differing)} of {len(expected)} scripts agree")
    if differing:
        raise SystemExit("differing: " + ", ".join(differing))


def main():
    # Leaving by an exception stops the server too.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))
    arguments = parse_arguments()
    scripts = find_scripts(arguments.names)
    if arguments.show:
        print(database_of(scripts), end="")
        return
    if arguments.soft_ioc:
        command = [str(arguments.soft_ioc.resolve()), "-S", "-d", "{}"]
        expected = replay(command, scripts, arguments.timeout)
    else:
        expected = {s.name: recording(s.name).read_text("utf-8").splitlines() for s in scripts}
    if arguments.record:
        record(expected)
    else:
        actual = replay(shlex.split(arguments.server), scripts, arguments.timeout)
        compare(expected, actual, arguments.lines)


main()
