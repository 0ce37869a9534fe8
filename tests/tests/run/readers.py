"""Compares every number that `cargo lola` reads from a log with what the format's own reader gives.

usage: readers.py CARGO_LOLA LOG...    A LOG that does not exist is first written by rosbags, as its name says.
"""

import dataclasses
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import numpy
from bag_writers import definitions_of, types_of, write_bag
from pymavlink.DFReader import DFReader_binary
from pyulog import ULog
from rosbags.highlevel import AnyReader

# The fields of each type in the latest bag, and whether that is of ROS 2.
BAG = SimpleNamespace(types={}, is_ros2=True)


def member_of(message, name):
    """rosbags gives ROS 2's `byte` a sign, which it does not have."""
    value = getattr(message, name)
    kind, detail = dict(BAG.types[message.__msgtype__][1])[name]
    if kind.name in ("ARRAY", "SEQUENCE"):
        kind, detail = detail[0]
    is_byte = BAG.is_ros2 and kind.name == "BASE" and detail[0] == "byte"
    return numpy.asarray(value).astype("uint8")[()] if is_byte else value


def named_elements(message):
    """Each element that has a name, as the name of its array, its own name and its value. The first of a name comes last."""
    match message.__msgtype__.split("/")[-1]:
        case "JointState":
            elements = [(array, *each) for array in ("position", "effort") for each in zip(message.name, getattr(message, array))]
        case "TFMessage" | "tfMessage":
            elements = [("transforms", each.child_frame_id.lstrip("/"), each) for each in message.transforms]
        case "DiagnosticArray":
            elements = [("status", each.name, each) for each in message.status]
        case _:
            elements = []
    return reversed(elements)


def numbers(name, value):
    """Every number in `value`, by each name that `--map` gives it."""
    if dataclasses.is_dataclass(value):
        members = [member for member, _ in BAG.types[value.__msgtype__][1] if not member.startswith("structure_needs")]
        parts = [(member, member_of(value, member)) for member in members]
        parts += [(f"{array}['{key}']", element) for array, key, element in named_elements(value)]
        return {key: each for part, inner in parts for key, each in numbers(f"{name}.{part}", inner).items()}
    if isinstance(value, (str, bytes)):
        return {}
    if hasattr(value, "__len__"):
        return {key: each for index, item in enumerate(value) for key, each in numbers(f"{name}[{index}]", item).items()}
    return {name: value.item() if isinstance(value, numpy.generic) else value}


def label(name, instance):
    return f"{name}[{instance}]" if instance else name


def ulog_messages(path):
    for data in ULog(str(path)).data_list:
        topic = label(data.name, data.multi_id)
        columns = {f"{topic}.{name}": column.tolist() for name, column in data.data.items() if "_padding" not in name}
        for row, micros in enumerate(data.data["timestamp"].tolist()):
            yield topic, 1000 * micros, {name: column[row] for name, column in columns.items()}


def dataflash_messages(path):
    messages = list(iter(DFReader_binary(str(path)).recv_msg, None))
    # A message without a time has that of the one before it. Those before the first time have that one.
    micros = next(message.TimeUS for message in messages if "TimeUS" in message.fmt.columns)
    for message in messages:
        topic = label(message.fmt.name, message.fmt.instance_field and getattr(message, message.fmt.instance_field))
        micros = getattr(message, "TimeUS", micros)
        columns = (numbers(f"{topic}.{name}", getattr(message, name)) for name in message.fmt.columns)
        yield topic, 1000 * micros, {name: value for column in columns for name, value in column.items()}


def bag_messages(path):
    with AnyReader([path], default_typestore=types_of(path)) as reader:
        BAG.types, BAG.is_ros2 = reader.typestore.fielddefs, reader.is2
        for connection, nanos, data in reader.messages():
            yield connection.topic, nanos, numbers(connection.topic, reader.deserialize(data, connection.msgtype))


def is_same(cell, ty, value):
    if value is None or cell == "":
        return value is None and cell == ""
    if ty.startswith("Float"):
        found = float(numpy.float32(cell)) if ty == "Float32" else float(cell)
        return repr(found) == repr(float(value))
    return {"true": 1, "false": 0}.get(cell, cell) in (value, str(value))


def compare(lola, path):
    """Returns the number of fields and of values."""
    def output(*arguments):
        return subprocess.run([lola, *arguments, *definitions_of(path)], capture_output=True, text=True, check=False).stdout.splitlines()

    read = {".ulg": ulog_messages, ".bin": dataflash_messages}.get(path.suffix, bag_messages)
    topics = defaultdict(list)
    for topic, nanos, values in read(path):
        topics[topic].append((nanos, values))
    listing = output("fields", path)
    counts = {line.split(": ")[0]: int(line.split()[1]) for line in listing if ": " in line and line[0] != " "}
    assert counts == {topic: len(messages) for topic, messages in topics.items()}, counts
    types = {line.split()[1]: line.split()[0] for line in listing if line.startswith("  ")}
    fields = checked = 0
    for topic, messages in topics.items():
        messages.sort(key=lambda message: message[0])
        names = sorted({name for _, values in messages for name in values})
        # The list shows only the first element of a long array.
        first = lambda name: "[".join(part if at == 0 else "0" + part[part.index("]"):] for at, part in enumerate(name[len(topic):].split("[")))
        inputs = [(name, types[topic + first(name)]) for name in names]
        with tempfile.NamedTemporaryFile("w", suffix=".lola") as spec:
            spec.writelines(f'#[from="{name}"] input i{at}: {ty} output o{at} := i{at}\n' for at, (name, ty) in enumerate(inputs))
            spec.flush()
            rows = output("run", spec.name, path, "--timed", "--start", "0", "--format", "csv")[1:]
        assert len(rows) == len(messages), (topic, len(rows), len(messages))
        for row, (nanos, values) in zip(rows, messages):
            time, *cells = row.split(",")
            whole, _, fraction = time.partition(".")
            assert int(whole + fraction.ljust(9, "0")) == nanos, (topic, time, nanos)
            for cell, (name, ty) in zip(cells, inputs, strict=True):
                assert is_same(cell, ty, values.get(name)), (name, time, cell, values.get(name))
            checked += len(values)
        fields += len(names)
    return fields, checked


def main():
    for path in map(Path, sys.argv[2:]):
        if not path.exists():
            write_bag(path)
        fields, values = compare(sys.argv[1], path)
        assert values > 0
        print(f"{path.name}: {values} values of {fields} fields agree")


if __name__ == "__main__":
    main()
