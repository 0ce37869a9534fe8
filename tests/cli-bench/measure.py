"""Times both tools on the same logs, after checking that they raise the same alarms."""

import argparse
import json
import random
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Callable, NamedTuple

SERVER = 213451


class Subject(NamedTuple):
    name: str
    header: str
    cells: Callable[[random.Random, bool], str]
    # RTLola has no future offsets, so its spec raises each alarm this many steps later.
    lag: int


def altitude(rng, is_edge):
    # At the ends of the log the two specs use different defaults, so nothing happens there.
    return "400" if is_edge else str(rng.randint(170, 650))


def packet(rng, _):
    destination = SERVER if rng.random() < 0.08 else rng.randrange(SERVER)
    flags = (str(rng.random() < share).lower() for share in (0.25, 0.5, 0.3))
    return ",".join([str(rng.randrange(10**6)), str(destination), str(rng.randrange(1500)), *flags])


SUBJECTS = [
    Subject("altimeter", "altitude", altitude, lag=1),
    Subject("network", "src,dst,length,fin,push,syn", packet, lag=0),
]


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def write_log(path, subject, rows, repeats):
    """rtlola-cli needs a time column. Row p has the time p + 1."""
    rng = random.Random(1)
    cells = [subject.cells(rng, row in (0, rows - 1)) for row in range(rows)]
    with path.open("w") as log:
        log.write(f"time,{subject.header}\n")
        for start in range(0, rows * repeats, rows):
            log.writelines(f"{start + row + 1},{text}\n" for row, text in enumerate(cells))


def measure(command, work, statuses):
    """Runs `command` with its output in work/output. GNU time is small, so the peak is the command's own."""
    usage = work / "usage"
    # Some file systems write a file out at once if it was overwritten, and that wait would be timed.
    for old in (usage, work / "output"):
        old.unlink(missing_ok=True)
    with (work / "output").open("w") as output:
        started = time.perf_counter()
        timed = ["/usr/bin/time", "-q", "-f", "%U %S %M", "-o", usage, *command]
        done = subprocess.run(timed, stdout=output, stderr=subprocess.PIPE, text=True, check=False)
        seconds = time.perf_counter() - started
    if done.returncode not in statuses:
        sys.exit(f"{command} ended with {done.returncode}:\n{done.stderr}")
    user, system, kibibytes = map(float, usage.read_text().split())
    return Run(seconds, user + system, kibibytes * 1024 / 1e6)


def compare(subject, options):
    work, log = options.work, options.work / f"{subject.name}.csv"
    write_log(log, subject, options.rows, repeats=1)
    ours = [options.ours, "run", f"tests/specs/{subject.name}.lola", log]
    theirs = [options.theirs, "monitor", f"tests/bench/peers/{subject.name}.lola"]
    theirs += ["--csv-in", log, "--offline", "relative-secs"]
    run_ours = lambda *more: measure([*ours, *more], work, statuses=(0, 1))
    run_theirs = lambda: measure(theirs, work, statuses=(0,))

    run_ours("--format", "jsonl")
    events = map(json.loads, (work / "output").read_text().splitlines())
    alarms = sorted((event["position"], event["message"]) for event in events)
    run_theirs()
    lines = re.findall(r'\[(\d+)\.0+\]\[Trigger\].*= "(.*)"', (work / "output").read_text())
    their_alarms = sorted((int(second) - 1 - subject.lag, message) for second, message in lines)
    if not alarms or alarms != their_alarms:
        sys.exit(f"{subject.name}: the alarms differ, or there are none ({len(alarms)} and {len(their_alarms)})")

    # The tools take turns, so that a drifting machine slows both.
    rounds = [(run_ours(), run_theirs()) for _ in range(options.runs)]
    our, their = (Run(*map(statistics.median, zip(*runs))) for runs in zip(*rounds))
    plot = ("--plot", work / "plot.html")
    plotted = run_ours(*plot)
    write_log(log, subject, options.rows, repeats=10)
    long, long_plotted = run_ours(), run_ours(*plot)
    log.unlink()

    speed = [len(alarms), f"{our.seconds:.3f} s", f"{their.seconds:.2f} s", f"{their.seconds / our.seconds:.1f}"]
    speed.append(f"{their.cpu_seconds / max(our.cpu_seconds, 0.01):.1f}")
    return speed, [f"{run.megabytes:.1f} MB" for run in (our, long, plotted, long_plotted, their)]


def print_table(titles, rows):
    for cells in [titles, ["---"] + ["---:"] * (len(titles) - 1), *rows]:
        print("|", " | ".join(map(str, cells)), "|")


def main():
    parser = argparse.ArgumentParser(prog="tests/cli-bench/run", description=__doc__)
    for name in ("work", "ours", "theirs"):
        parser.add_argument(name, type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--rows", type=int, default=1_000_000, help="the length of the timed logs")
    parser.add_argument("--runs", type=int, default=5, help="the runs that each median is taken over")
    options = parser.parse_args()

    results = [(subject.name, *compare(subject, options)) for subject in SUBJECTS]
    short, long = f"{options.rows:,} rows", f"{10 * options.rows:,} rows"
    titles = [short, "alarms", "`cargo lola run`", "`rtlola-cli`", "times as fast", "by CPU time"]
    print_table(titles, [[name, *speed] for name, speed, _ in results])
    print()
    titles = ["peak memory", short, long, f"`--plot`, {short}", f"`--plot`, {long}", f"`rtlola-cli`, {short}"]
    print_table(titles, [[name, *memory] for name, _, memory in results])


if __name__ == "__main__":
    main()
