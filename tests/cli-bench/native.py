"""Times `cargo lola run` on a log of each native format, against that format's Python reader loading the same topics."""

import argparse
import re
import statistics
import struct
import sys
import zlib
from pathlib import Path

import numpy
from bags import BAG_FORMATS
from flight import BLOCK_SECONDS, READ, TOPICS, blocks
from measure import Run, measure, print_table

SPEC = """
#[from="imu.v2"] input accel: Float32
#[from="att.v0"] input roll: Float32
#[from="gps.v5"] input error: Float32
output mean @10Hz := accel.aggregate(over: 1s, using: avg).defaults(to: 0.0)
trigger accel > 3.5 "Shock."
trigger roll > 2.5 && error.hold(or: 0.0) > 1.0 "Banking without a good fix."
trigger mean > 0.15 "Drifting."
"""
# Each prints the number of messages that it loaded.
LOADERS = {
    "pyulog": f"import pyulog; print(sum(len(d.data['timestamp']) for d in pyulog.ULog(path, {READ}).data_list))",
    "pymavlink": "from pymavlink.DFReader import DFReader_binary as R; r = R(path)\n"
    f"print(sum(1 for _ in iter(lambda: r.recv_match(type={READ}), None)))",
    "rosbags": "from pathlib import Path; from rosbags.highlevel import AnyReader\n"
    "with AnyReader([Path(path)]) as r:\n"
    f"  read = [c for c in r.connections if c.topic[1:] in {READ}]\n"
    "  print(sum(1 for c, _, data in r.messages(read) if r.deserialize(data, c.msgtype)))",
}


def write_ulog(log, size):
    record = lambda letter, body: struct.pack("<H", len(body)) + letter + body
    log.write(b"ULog\x01\x12\x35\x01" + bytes(8) + record(b"B", bytes(40)))
    for name, _, floats in TOPICS:
        log.write(record(b"F", f"{name}:uint64_t timestamp;{''.join(f'float v{at};' for at in range(floats))}".encode()))
    log.writelines(record(b"A", struct.pack("<BH", 0, topic) + name.encode()) for topic, (name, _, _) in enumerate(TOPICS))
    stretches = blocks(lambda topic, values: record(b"D", struct.pack("<HQ", topic, 0) + values), 5, 1)
    while log.tell() < size:
        log.write(next(stretches)[0])


def write_dataflash(log, size):
    define = lambda *parts: log.write(b"\xa3\x95\x80" + struct.pack("BB4s16s64s", *parts[:2], *map(str.encode, parts[2:])))
    define(0x80, 89, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns")
    for topic, (name, _, floats) in enumerate(TOPICS):
        define(topic, 11 + 4 * floats, name, "Q" + "f" * floats, ",".join(["TimeUS", *(f"v{at}" for at in range(floats))]))
    # pymavlink searches the whole log for its clock unless a GPS message sets it.
    define(9, 17, "GPS", "QIH", "TimeUS,GMS,GWk")
    log.write(b"\xa3\x95\x09" + struct.pack("<QIH", 10**6, 1000, 2300))
    stretches = blocks(lambda topic, values: bytes([0xA3, 0x95, topic]) + bytes(8) + values, 3, 1)
    while log.tell() < size:
        log.write(next(stretches)[0])


def write_mcap(log, size):
    record = lambda opcode, body: struct.pack("<BQ", opcode, len(body)) + body
    counted = lambda data: struct.pack("<I", len(data)) + data
    texts = lambda *all: b"".join(counted(text.encode()) for text in all)
    schemas = channels = b""
    for number, (name, _, floats) in enumerate(TOPICS, 1):
        members = "string frame\n" + "".join(f"float32 v{at}\n" for at in range(floats))
        schemas += record(3, struct.pack("<H", number) + texts(f"demo/msg/{name.title()}", "ros2msg", members))
        channels += record(4, struct.pack("<HH", number, number) + texts(f"/{name}", "cdr") + counted(texts("offered_qos_profiles", "")))
    log.write(b"\x89MCAP0\r\n" + record(1, texts("ros2", "bench")) + schemas + channels)
    message = lambda topic, values: record(5, struct.pack("<HIQQ", topic + 1, 0, 0, 0) + b"\0\1\0\0" + texts("base_fr\0") + values)
    stretches, indexes = blocks(message, 15, 1000), []
    while log.tell() < size:
        (data, topics, starts, nanos), start = next(stretches), log.tell()
        times = struct.pack("<QQ", nanos.min(), nanos.max())
        log.write(record(6, times + struct.pack("<QIIQ", len(data), zlib.crc32(data), 0, len(data)) + data))
        end, offsets = log.tell(), b""
        for topic in range(len(TOPICS)):
            offsets += struct.pack("<HQ", topic + 1, log.tell())
            entries = numpy.stack([nanos, starts.astype("<u8")], 1)[topics == topic]
            log.write(record(7, struct.pack("<H", topic + 1) + counted(entries.tobytes())))
        sizes = struct.pack("<QIQQ", log.tell() - end, 0, len(data), len(data))
        indexes.append(record(8, times + struct.pack("<QQ", start, end - start) + counted(offsets) + sizes))
    log.write(record(15, bytes(4)))
    counts = [hertz * BLOCK_SECONDS * len(indexes) for _, hertz, _ in TOPICS]
    totals = struct.pack("<QHIIIIQQ", sum(counts), len(TOPICS), len(TOPICS), 0, 0, len(indexes), 0, nanos.max())
    totals += counted(b"".join(struct.pack("<HQ", *each) for each in enumerate(counts, 1)))
    footer = record(2, struct.pack("<QQI", log.tell(), 0, 0))
    log.write(schemas + channels + b"".join(indexes) + record(11, totals) + footer + b"\x89MCAP0\r\n")


FORMATS = [("ULog", "ulg", write_ulog, "pyulog"), ("DataFlash", "bin", write_dataflash, "pymavlink"), ("MCAP", "mcap", write_mcap, "rosbags")]
FORMATS += BAG_FORMATS


def compare(name, extension, write, reader, options):
    work, log, spec = options.work, options.work / f"flight.{extension}", options.work / "flight.lola"
    spec.write_text(SPEC)
    run_ours = lambda: measure([options.ours, "run", spec, path], work, statuses=(1,))

    def make(megabytes):
        """Returns the path to read, which for a ROS 2 bag is its folder."""
        log.unlink(missing_ok=True)
        with log.open("wb") as file:
            return write(file, megabytes * 10**6) or log

    try:
        path = make(options.megabytes)
        their = measure([sys.executable, "-c", f"path = {str(path)!r}\n{LOADERS[reader]}"], work, statuses=(0,))
        loaded = int((work / "output").read_text())
        our = Run(*map(statistics.median, zip(*(run_ours() for _ in range(options.runs)))))
        events = int(re.search(r"(\d+) events", (work / "output").read_text())[1])
        if events != loaded:
            sys.exit(f"{name}: {events} events, but {reader} loaded {loaded} messages")
        make(10 * options.megabytes)
        long = run_ours()
    finally:
        log.unlink(missing_ok=True)
    ratios = [f"{their.seconds / our.seconds:.1f}", f"{their.cpu_seconds / max(our.cpu_seconds, 0.01):.1f}"]
    return [name, events, f"{our.seconds:.2f} s", f"{reader} {their.seconds:.1f} s", *ratios, *(f"{run.megabytes:.1f} MB" for run in (our, long))]


def main():
    parser = argparse.ArgumentParser(prog="tests/cli-bench/native", description=__doc__)
    for name in ("work", "ours"):
        parser.add_argument(name, type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--megabytes", type=int, default=200, help="the size of the timed logs")
    parser.add_argument("--runs", type=int, default=5, help="the runs of `cargo lola` that each median is taken over")
    parser.add_argument("--only", default="", metavar="TEXT", help="measure only the formats whose name has this text")
    options = parser.parse_args()
    titles = [f"{options.megabytes} MB", "events", "`cargo lola run`", "loading in Python", "times as fast", "by CPU time"]
    print_table([*titles, "peak memory", "at ten times the size"], [compare(*each, options) for each in FORMATS if options.only in each[0]])


if __name__ == "__main__":
    main()
