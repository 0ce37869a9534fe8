"""Compares every number that `cargo lola` reads from a MAVLink, DataFlash text or CAN log with what the format's own reader gives.

usage: vehicle_readers.py CARGO_LOLA                 writes a log of each kind with pymavlink and python-can, and compares it
       vehicle_readers.py CARGO_LOLA LOG [DBC]       compares a log that exists
       vehicle_readers.py CARGO_LOLA DBC             compares random frames of each message in the file
"""

import importlib
import os
import random
import struct
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

os.environ["MAVLINK20"] = "1"
import can
import cantools
from pymavlink import mavutil
from pymavlink.DFReader import DFReader_text

# One run reads this many fields.
BATCH = 400
START = 1_700_000_000
IS_LONG = bool(os.environ.get("LOLA_LONG"))


def numbers(name, value):
    """Every number in `value`, by the name that `--map` gives it."""
    if isinstance(value, (int, float)):
        return {name: value}
    return {} if isinstance(value, (str, bytes)) else {f"{name}[{index}]": item for index, item in enumerate(value)}


def tlog_messages(path, dialect="ardupilotmega"):
    mavutil.set_dialect(dialect)
    log = mavutil.mavlogfile(str(path))
    for message in iter(log.recv_msg, None):
        if message.get_msgId() >= 0:
            topic = f"{message.get_type()}[{message.get_srcSystem()}:{message.get_srcComponent()}]"
            yield topic, message._timestamp, {name: getattr(message, name) for name in message.fieldnames}


def dataflash_messages(path):
    for message in iter(DFReader_text(str(path)).recv_msg, None):
        columns = dict(zip(message.fmt.columns, message.fmt.format))
        if "TimeUS" in columns:
            instance = message.fmt.instance_field and getattr(message, message.fmt.instance_field)
            topic = f"{message.fmt.name}[{instance}]" if instance else message.fmt.name
            # pymavlink leaves these as text.
            names = (name for name, letter in columns.items() if letter not in "aM")
            yield topic, message.TimeUS / 1e6, {name: getattr(message, name) for name in names}


def can_messages(path, database):
    """Without a database, the fields are the bytes."""
    is_asc = path.suffix == ".asc"
    messages = {(each.frame_id, each.is_extended_frame): each for each in database.messages} if database else {}
    for frame in can.ASCReader(path) if is_asc else can.CanutilsLogReader(path):
        bus = frame.channel + 1 if is_asc and frame.channel is not None else frame.channel
        message = messages.get((frame.arbitration_id, frame.is_extended_id))
        if frame.is_error_frame or frame.is_remote_frame:
            continue
        if message:
            values = message.decode_simple(bytes(frame.data), decode_choices=False, allow_truncated=True)
            yield f"{message.name}[{bus}]", frame.timestamp, values
        else:
            topic = f"0x{frame.arbitration_id:0{8 if frame.is_extended_id else 3}X}[{bus}]"
            yield topic, frame.timestamp, {f"byte{index}": byte for index, byte in enumerate(frame.data)}


def is_same(cell, value, is_single):
    if isinstance(value, int):
        return cell == str(value)
    narrow = lambda number: struct.unpack("f", struct.pack("f", number))[0] if is_single else number
    # Adding 0.0 makes the two zeros alike.
    return repr(float(cell) + 0.0) == repr(narrow(value) + 0.0)


def compare(lola, path, messages, options=(), is_single=lambda source: False):
    """Returns the numbers of fields and of values."""
    columns = defaultdict(list)
    for topic, seconds, values in sorted(messages, key=lambda message: message[1]):
        for field, value in values.items():
            for source, number in numbers(f"{topic}.{field}", value).items():
                columns[source].append((seconds, number))
    sources = list(columns)
    for first in range(0, len(sources), BATCH):
        batch = sources[first : first + BATCH]
        with tempfile.NamedTemporaryFile("w", suffix=".lola") as spec:
            for place, source in enumerate(batch):
                values = [value for _, value in columns[source]]
                ty = "Float64" if isinstance(values[0], float) else "Int64" if min(values) < 0 else "UInt64"
                spec.write(f'#[from="{source}"] input i{place}: {ty} output o{place} := i{place}\n')
            spec.flush()
            flags = ["--timed", "--keep-stamps", "--log-clock", "--format", "csv", *options]
            run = subprocess.run([lola, "run", spec.name, path, *flags], capture_output=True, text=True, check=False)
        rows = [row.split(",") for row in run.stdout.splitlines()[1:]]
        assert rows, run.stderr
        times, *found = zip(*rows)
        for source, cells in zip(batch, found, strict=True):
            ours = [(float(time), cell) for time, cell in zip(times, cells) if cell]
            assert len(ours) == len(columns[source]), (source, len(ours), len(columns[source]), run.stderr)
            for (time, cell), (seconds, value) in zip(ours, columns[source]):
                assert abs(time - seconds) < 6e-7, (source, time, seconds)
                assert is_same(cell, value, is_single(source)), (source, time, cell, value)
    return len(sources), sum(map(len, columns.values()))


def compare_can(lola, path, dbc):
    database = dbc and cantools.database.load_file(dbc, database_format="dbc", strict=False)
    return compare(lola, path, can_messages(path, database), ["--dbc", dbc] if dbc else [])


def compare_dataflash(lola, path):
    """pymavlink reads a `float` column as 64 bits from text, and as 32 bits from the binary form. We read 32 bits from both."""
    formats = DFReader_text(str(path)).formats

    def is_single(source):
        topic, column = source.rsplit(".", 1)
        definition = formats[topic.split("[")[0]]
        return definition.format[definition.colhash[column]] in "fg"

    return compare(lola, path, dataflash_messages(path), is_single=is_single)


def write_tlog(path, dialect, version, rng, share):
    """Random messages of a share of the types. Half end in zeros, and a third of those of MAVLink 2 are signed."""
    module = importlib.import_module(f"pymavlink.dialects.v{version}0.{dialect}")
    # Random heartbeats would make other vehicles. TEST_TYPES has a field of each type, and SYS_STATUS has extensions.
    always = ("TEST_TYPES", "SYS_STATUS", "BATTERY_STATUS")
    types = [ty for ty in module.mavlink_map.values() if ty.msgname in always or (ty.id > 0 and rng.random() < share)]
    with path.open("wb") as log:
        for step, ty in enumerate(types * 4):
            sender = module.MAVLink(None, *[(1, 1), (1, 191)][step // len(types) // 3])
            sender.signing.secret_key = bytes(32)
            sender.signing.sign_outgoing = version == 2 and step % 3 == 0
            size = ty.unpacker.size
            payload = bytes(rng.randrange(1, 128) if step % 5 == 0 else rng.randrange(256) for _ in range(size))
            payload = payload[: rng.randrange(size + 1) if step % 2 else size].ljust(size, b"\0")
            message = module.MAVLink_message(ty.id, ty.msgname)
            log.write(struct.pack(">Q", START * 10**6 + 1001 * step) + message._pack(sender, ty.crc_extra, payload))


def write_dataflash(path, rng):
    """pymavlink cannot write text, so this writes what Mission Planner does."""
    integers = {letter: struct.calcsize(letter) for letter in "bBhHiIqQ"}
    cell = {letter: lambda letter=letter: struct.unpack(letter, rng.randbytes(integers[letter]))[0] for letter in integers}
    cell |= {letter: lambda: f"{rng.randrange(30_000) / 100:.2f}" for letter in "cCeE"}
    cell |= {"L": lambda: rng.randrange(-(10**9), 10**9) / 10**7, "d": lambda: rng.gauss(0, 1), "N": lambda: "a name"}
    cell["f"] = lambda: rng.choice([f"{rng.gauss(0, 1) * 10 ** rng.randrange(-9, 9):.7G}"] * 9 + ["NaN"])
    lines = ["FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns", "FMT, 1, 44, FMTU, QBNN, TimeUS,FmtType,UnitIds,MultIds"]
    lines += [f"FMT, 2, 86, ALL, QB{''.join(cell)}, TimeUS,Inst,{','.join(f'V{at}' for at in range(len(cell)))}"]
    lines += [f"FMTU, 1000, 2, s#{'-' * len(cell)}, F-{'-' * len(cell)}"]
    lines += [", ".join(map(str, ["ALL", 1000 * step, step % 2, *(each() for each in cell.values())])) for step in range(1, 40)]
    path.write_text("\r\n".join([*lines, ""]))


def write_frames(path, dbc, rng, count):
    """Random frames of each message on two buses, with remote and error frames between them."""
    database = cantools.database.load_file(dbc, database_format="dbc", strict=False)
    names = Counter(message.name for message in database.messages)
    ids = Counter(message.frame_id for message in database.messages)
    messages = [each for each in database.messages if names[each.name] == ids[each.frame_id] == 1 and 0 < each.length <= 64]

    def is_decodable(message):
        """cantools cannot decode a message whose signals overlap or lie past its end."""
        try:
            message.refresh(strict=True)
        except cantools.database.Error:
            return False
        return True

    def choose(message, data, tree):
        """Gives each multiplexer in the tree one of its values."""
        for name, branches in (entry for node in tree if isinstance(node, dict) for entry in node.items()):
            value, signal = rng.choice(list(branches)), message.get_signal_by_name(name)
            is_little = signal.byte_order == "little_endian"
            order = "little" if is_little else "big"
            shift = signal.start if is_little else 8 * len(data) - cantools.database.utils.start_bit(signal) - signal.length
            number = int.from_bytes(data, order) & ~((1 << signal.length) - 1 << shift) | value << shift
            data = choose(message, number.to_bytes(len(data), order), branches[value])
        return data

    with can.Logger(path) as log:
        for step, message in enumerate(list(filter(is_decodable, messages)) * count):
            data = choose(message, rng.randbytes(message.length), message.signal_tree)
            frame = {"timestamp": START + step / 1000, "channel": rng.randrange(2)}
            address = {"arbitration_id": message.frame_id, "is_extended_id": message.is_extended_frame}
            log(can.Message(**frame, **address, data=data.ljust(can.util.dlc2len(can.util.len2dlc(len(data))), b"\0"), is_fd=len(data) > 8))
            if step % 7 == 0:
                log(can.Message(**frame, **address, is_remote_frame=True, dlc=2))
                log(can.Message(**frame, is_error_frame=True))


def written_logs(lola, folder):
    rng = random.Random(1)
    dialects = Path(mavutil.__file__).parent / "dialects" / "v20"
    for dialect, version in [("ardupilotmega", 2), ("ardupilotmega", 1), ("all", 2)]:
        path = folder / f"{dialect}{version}.tlog"
        write_tlog(path, dialect, version, rng, share=1 if IS_LONG else 0.02)
        options = [] if dialect == "ardupilotmega" else ["--dialect", dialects / f"{dialect}.xml"]
        yield path, compare(lola, path, tlog_messages(path, dialect), options)
    write_dataflash(folder / "flight.log", rng)
    yield folder / "flight.log", compare_dataflash(lola, folder / "flight.log")
    yield from random_frames(lola, folder, Path(__file__).parent / "car.dbc", count=40)


def random_frames(lola, folder, dbc, count):
    for path in (folder / "frames.log", folder / "frames.asc"):
        write_frames(path, dbc, random.Random(1), count)
        yield path, compare_can(lola, path, dbc)


def given_log(lola, path, dbc=None):
    if path.suffix == ".tlog":
        return compare(lola, path, tlog_messages(path))
    return compare_dataflash(lola, path) if b"FMT," in path.read_bytes()[:4096] else compare_can(lola, path, dbc)


def main():
    lola, *paths = map(Path, sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        if not paths:
            results = written_logs(lola, Path(folder))
        elif paths[0].suffix.lower() == ".dbc":
            results = random_frames(lola, Path(folder), paths[0], count=6)
        else:
            results = [(paths[0], given_log(lola, *paths))]
        for path, (fields, values) in results:
            assert values > 0, "no values"
            print(f"{path.name}: {values} values of {fields} fields agree")


if __name__ == "__main__":
    main()
