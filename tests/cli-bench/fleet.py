"""Times `cargo lola run --each` on one core and on two, and on ten times the logs."""

import argparse
import random
import shutil
import statistics
import struct
import sys
from pathlib import Path

from measure import measure, print_table

SPEC = """
#[from="imu.z"] input accel: Float32
#[from="gps.z"] input error: Float32
output mean @10Hz := accel.aggregate(over: 1s, using: avg).defaults(to: 0.0)
trigger is_shocked: accel > 4.2 "Shock."
trigger is_drifting: mean > 0.25 "Drifting."
require has_fix: !silent(error, 1s) && !held(error > 1.0, 500ms) "No good fix."
"""
# The fleet repeats so many different logs, of which the last is broken.
KINDS = 20


def ulog(rng, seconds):
    """`imu` has 250 Hz and `gps` 10 Hz."""

    def record(letter, body):
        return struct.pack("<H", len(body)) + letter + body

    records = [b"ULog\x01\x12\x35\x01" + struct.pack("<Q", 1_000_000)]
    records += [record(b"F", topic + b":uint64_t timestamp;float z;float[8] spare;") for topic in (b"imu", b"gps")]
    records += [record(b"A", b"\0\0\0imu"), record(b"A", b"\0\1\0gps")]
    for step in range(250 * seconds):
        for topic in (0, 1) if step % 25 == 0 else (0,):
            records.append(record(b"D", struct.pack("<HQf32x", topic, 1_000_000 + 4000 * step, rng.gauss(0, 1))))
    return b"".join(records)


def write_fleets(work, sizes):
    rng = random.Random(1)
    kinds = [work / f"{kind}.ulg" for kind in range(KINDS)]
    for kind in kinds[:-1]:
        kind.write_bytes(ulog(rng, rng.randint(30, 150)))
    kinds[-1].write_bytes(rng.randbytes(1000))
    for size in sizes:
        (work / str(size)).mkdir()
        for number in range(size):
            (work / str(size) / f"{number:05}.ulg").hardlink_to(kinds[number % KINDS])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("lola")
    parser.add_argument("--logs", type=int, default=1000, help="the size of the larger fleet")
    parser.add_argument("--runs", type=int, default=3, help="times are the medians of so many runs")
    arguments = parser.parse_args()
    work = arguments.work / "fleet"
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir()
    (work / "spec.lola").write_text(SPEC)
    few, many = arguments.logs // 10, arguments.logs
    write_fleets(work, [few, many])

    runs = {(size, jobs): [] for size in (few, many) for jobs in (1, 2)}
    tables = {}
    for _ in range(arguments.runs):
        for (size, jobs), earlier in runs.items():
            shutil.rmtree(work / "results", ignore_errors=True)
            options = ["--each", work / str(size), "--jobs", str(jobs), "--results", work / "results"]
            earlier.append(measure([arguments.lola, "run", work / "spec.lola", *options], work, [1, 2]))
            table = (work / "output").read_text()
            if tables.setdefault(size, table) != table or f"\n{size} logs: " not in table:
                sys.exit(f"{size} logs with `--jobs {jobs}` gave another table:\n{table}")

    def median(size, jobs, figure="seconds"):
        return statistics.median(getattr(run, figure) for run in runs[size, jobs])

    rows = [
        [
            f"{size:,}",
            f"{median(size, 1):.2f} s",
            f"{median(size, 2):.2f} s",
            f"{median(size, 1) / median(size, 2):.2f}",
            f"{median(size, 2, 'cpu_seconds') / median(size, 1, 'cpu_seconds'):.2f}",
            f"{median(size, 2, 'megabytes'):.1f} MB",
        ]
        for size in (few, many)
    ]
    print_table(["logs", "one core", "two cores", "times as fast", "CPU time of two to one", "peak memory"], rows)
    on_one, on_two = (median(many, jobs) / median(few, jobs) for jobs in (1, 2))
    by_cpu = median(many, 1, "cpu_seconds") / median(few, 1, "cpu_seconds")
    print(f"Ten times the logs take {on_one:.1f} times as long on one core ({by_cpu:.1f} by CPU time), and {on_two:.1f} on two.")
    shutil.rmtree(work)


if __name__ == "__main__":
    main()
