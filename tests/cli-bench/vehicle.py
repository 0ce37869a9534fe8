"""Times `cargo lola run` on MAVLink, DataFlash text and CAN logs, against that format's Python reader loading the same topics."""

import argparse
import itertools
import random
import re
import statistics
import sys
from pathlib import Path
from typing import Callable, NamedTuple

import numpy
from measure import Run, measure, print_table
from native import BLOCK_SECONDS, READ, SPEC, TOPICS
from pymavlink.dialects.v20 import common

# The microseconds and the topic of each message in a stretch of flight.
SCHEDULE = sorted((step * 10**6 // hertz + topic, topic) for topic, (_, hertz, _) in enumerate(TOPICS) for step in range(hertz * BLOCK_SECONDS))
# In text, this stands for the number of the stretch. A stretch lasts ten seconds, so the digits of a time can follow it.
STRETCH = "@"
FIRST_STRETCH = 170_000_000
# The message that stands for each of the topics in a tlog, and the field that the spec reads.
MESSAGES = [("HIGHRES_IMU", "zacc"), ("ATTITUDE", "roll"), ("LOCAL_POSITION_NED", "vz"), ("ATTITUDE_TARGET", ""), ("ESTIMATOR_STATUS", "")]
DBC = "".join(
    f"BO_ {256 + topic} {name}: 8 Ecu\n" + "".join(f' SG_ v{at} : {10 * at}|10@1- (0.01,0) [0|0] "" Ecu\n' for at in range(6))
    for topic, (name, _, _) in enumerate(TOPICS)
)


def tlog_stretches(rng):
    sender = common.MAVLink(None, 1, 1)

    def record(topic):
        ty = getattr(common, f"MAVLink_{MESSAGES[topic][0].lower()}_message")
        value = lambda field_type: rng.gauss(0, 1) if field_type == "float" else rng.randrange(100)
        values = [[value("float")] * 4 if name == "q" else value(field_type) for name, field_type in zip(ty.fieldnames, ty.fieldtypes)]
        return bytes(8) + ty(*values).pack(sender)

    records = [record(topic) for _, topic in SCHEDULE]
    block = numpy.frombuffer(bytearray(b"".join(records)), "u1")
    places = numpy.cumsum([0, *map(len, records[:-1])])[:, None] + numpy.arange(8)
    micros = numpy.array([micros for micros, _ in SCHEDULE])
    for stretch in itertools.count(FIRST_STRETCH):
        block[places] = (micros + stretch * BLOCK_SECONDS * 10**6).astype(">u8").view("u1").reshape(-1, 8)
        yield block.tobytes()


def text_stretches(header, line, first):
    """`line` takes the seven digits of a message's microseconds, and its topic."""
    block = "".join(line(f"{micros:07}", topic) for micros, topic in SCHEDULE).encode()
    yield header.encode()
    yield from (block.replace(STRETCH.encode(), b"%d" % stretch) for stretch in itertools.count(first))


def dataflash_stretches(rng):
    header = "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\r\n"
    for topic, (name, _, floats) in enumerate(TOPICS):
        header += f"FMT, {topic}, {11 + 4 * floats}, {name}, Q{'f' * floats}, TimeUS,{','.join(f'v{at}' for at in range(floats))}\r\n"
    # pymavlink searches the whole log for its clock unless a GPS message sets it.
    header += "FMT, 9, 17, GPS, QIH, TimeUS,GMS,GWk\r\nGPS, 10000000, 1000, 2300\r\n"
    values = lambda topic: ", ".join(f"{rng.gauss(0, 1):.7G}" for _ in range(TOPICS[topic][2]))
    return text_stretches(header, lambda time, topic: f"{TOPICS[topic][0]}, {STRETCH}{time}, {values(topic)}\r\n", 1)


def frame(rng):
    return sum((round(rng.gauss(0, 100)) & 1023) << 10 * at for at in range(6)).to_bytes(8, "little")


def candump_stretches(rng):
    line = lambda time, topic: f"({STRETCH}{time[0]}.{time[1:]}) can0 {256 + topic:03X}#{frame(rng).hex().upper()}\n"
    return text_stretches("", line, FIRST_STRETCH)


def asc_stretches(rng):
    header = "date Tue Nov 14 22:13:20.000 2023\nbase hex  timestamps absolute\ninternal events logged\n"
    line = lambda time, topic: f" {STRETCH}{time[0]}.{time[1:]} 1  {256 + topic:<15X} Rx   d 8 {frame(rng).hex(' ').upper()}\n"
    return text_stretches(header, line, 1)


class Format(NamedTuple):
    name: str
    stretches: Callable
    reader: str
    # It prints the number of messages that it loaded from `path`.
    loader: str
    spec: str = SPEC
    needs_dbc: bool = False


def pymavlink_loader(log, types):
    return f"log = {log}\nprint(sum(1 for _ in iter(lambda: log.recv_match(type={types}), None)))"


def can_loader(reader):
    return (
        "import can, cantools\n"
        f"read = {{each.frame_id: each for each in cantools.database.load_file(dbc).messages if each.name in {READ}}}\n"
        f"print(sum(1 for frame in can.{reader}(path) if frame.arbitration_id in read and read[frame.arbitration_id].decode(frame.data)))"
    )


TLOG_SOURCES = iter(f'"{name}.{field}"' for name, field in MESSAGES)
TLOG_LOADER = "import os; os.environ['MAVLINK20'] = '1'; from pymavlink import mavutil\n" + pymavlink_loader(
    "mavutil.mavlink_connection(path)", [name for name, _ in MESSAGES[:3]]
)
DATAFLASH_LOADER = "from pymavlink.DFReader import DFReader_text\n" + pymavlink_loader("DFReader_text(path)", READ)
FORMATS = [
    Format("tlog", tlog_stretches, "pymavlink", TLOG_LOADER, spec=re.sub(r'"\w+\.v\d"', lambda _: next(TLOG_SOURCES), SPEC)),
    Format("DataFlash text", dataflash_stretches, "pymavlink", DATAFLASH_LOADER),
    Format("candump", candump_stretches, "cantools", can_loader("CanutilsLogReader"), needs_dbc=True),
    Format("ASC", asc_stretches, "cantools", can_loader("ASCReader"), needs_dbc=True),
]


def compare(format, options):
    work = options.work
    log, spec, dbc = (work / f"drive.{extension}" for extension in ("tlog", "lola", "dbc"))
    spec.write_text(format.spec)
    dbc.write_text(DBC)
    run_ours = lambda: measure([options.ours, "run", spec, log, *["--dbc", dbc] * format.needs_dbc], work, statuses=(1,))
    stretches = format.stretches(random.Random(1))

    def grow_to(megabytes):
        with log.open("ab") as file:
            while file.tell() < megabytes * 10**6:
                file.write(next(stretches))

    try:
        log.unlink(missing_ok=True)
        grow_to(options.megabytes)
        their = measure([sys.executable, "-c", f"path, dbc = {str(log)!r}, {str(dbc)!r}\n{format.loader}"], work, statuses=(0,))
        loaded = int((work / "output").read_text())
        our = Run(*map(statistics.median, zip(*(run_ours() for _ in range(options.runs)))))
        events = int(re.search(r"(\d+) events", (work / "output").read_text())[1])
        if events != loaded:
            sys.exit(f"{format.name}: {events} events, but {format.reader} loaded {loaded} messages")
        memory = []
        for megabytes in options.memory_at:
            grow_to(megabytes)
            memory.append(f"{run_ours().megabytes:.1f} MB")
    finally:
        log.unlink(missing_ok=True)
    ratios = [f"{their.seconds / our.seconds:.1f}", f"{their.cpu_seconds / max(our.cpu_seconds, 0.01):.1f}"]
    return [format.name, events, f"{our.seconds:.2f} s", f"{format.reader} {their.seconds:.1f} s", *ratios, *memory]


def main():
    parser = argparse.ArgumentParser(prog="tests/cli-bench/vehicle", description=__doc__)
    for name in ("work", "ours"):
        parser.add_argument(name, type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--megabytes", type=int, default=50, help="the size of the timed logs")
    parser.add_argument("--memory-at", type=int, nargs="*", default=[200, 2000], help="the larger sizes at which memory is measured")
    parser.add_argument("--runs", type=int, default=5, help="the runs of `cargo lola` that each median is taken over")
    options = parser.parse_args()
    titles = [f"{options.megabytes} MB", "events", "`cargo lola run`", "loading in Python", "times as fast", "by CPU time"]
    print_table([*titles, *(f"peak memory at {size} MB" for size in options.memory_at)], [compare(each, options) for each in FORMATS])


if __name__ == "__main__":
    main()
