"""Writes the flight as a ROS 2 bag in SQLite, and as a ROS 1 bag. A bag's size is that of its data before any compression."""

import bz2
import json
import shutil
import sqlite3
import struct
from functools import partial
from pathlib import Path

import lz4.frame
import numpy
from flight import BLOCK_SECONDS, TOPICS, blocks
from rosbags.rosbag2.writer import zstd
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

TYPES = [f"demo/msg/{name.title()}" for name, _, _ in TOPICS]
DEFINITIONS = ["string frame\n" + "".join(f"float32 v{at}\n" for at in range(floats)) for _, _, floats in TOPICS]
SCHEMA = """PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
CREATE TABLE schema(schema_version INTEGER PRIMARY KEY, ros_distro TEXT); INSERT INTO schema VALUES (4, 'jazzy');
CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format, offered_qos_profiles, type_description_hash);
CREATE TABLE message_definitions(id INTEGER PRIMARY KEY, topic_type, encoding, encoded_message_definition, type_description_hash);
CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
CREATE INDEX timestamp_idx ON messages (timestamp ASC);
CREATE TEMP TABLE stretch(topic_id, timestamp, data);"""


def counted(data):
    return struct.pack("<I", len(data)) + data


def write_sqlite(path, size, compress):
    """Returns how many stretches of the flight it has."""
    data, topics, starts, nanos = next(blocks(lambda _, values: bytes(8) + b"\0\1\0\0" + counted(b"base_fr\0") + values, 0, 1000))
    messages = (compress(data[start + 8 : end]) for start, end in zip(starts, [*starts[1:], None]))
    database = sqlite3.connect(path, isolation_level=None)
    database.executescript(SCHEMA)
    for (name, _, _), ty, definition in zip(TOPICS, TYPES, DEFINITIONS):
        database.execute("INSERT INTO topics VALUES (NULL, ?, ?, 'cdr', '', '')", [f"/{name}", ty])
        database.execute("INSERT INTO message_definitions VALUES (NULL, ?, 'ros2msg', ?, '')", [ty, definition])
    database.executemany("INSERT INTO stretch VALUES (?, ?, ?)", zip((topics + 1).tolist(), nanos.tolist(), messages))
    count = 0
    while path.stat().st_size < size:
        database.execute("INSERT INTO messages SELECT NULL, topic_id, timestamp + ?, data FROM stretch", [count * BLOCK_SECONDS * 10**9])
        count += 1
    database.close()
    return count


def write_ros2(mode, log, size):
    path = Path(log.name)
    plain = path.with_suffix("") if mode == "file" else path
    stretches = write_sqlite(plain, size, zstd.compress if mode == "message" else bytes)
    if mode == "file":
        # Each stretch repeats the values, which a window of 128 KiB does not reach back to.
        with plain.open("rb") as source, zstd.open(log, "wb", options={zstd.CompressionParameter.window_log: 17}) as target:
            shutil.copyfileobj(source, target)
        plain.unlink()
    topics = [
        {"message_count": hertz * BLOCK_SECONDS * stretches, "topic_metadata": {"name": f"/{name}", "type": ty, "serialization_format": "cdr"}}
        for (name, hertz, _), ty in zip(TOPICS, TYPES)
    ]
    facts = {
        "version": 3,
        "storage_identifier": "sqlite3",
        "duration": {"nanoseconds": (stretches + 1) * BLOCK_SECONDS * 10**9},
        "starting_time": {"nanoseconds_since_epoch": 0},
        "message_count": sum(topic["message_count"] for topic in topics),
        "topics_with_message_count": topics,
        "compression_format": mode and "zstd",
        "compression_mode": mode,
        "relative_file_paths": [path.name],
    }
    lines = "".join(f"  {name}: {json.dumps(value)}\n" for name, value in facts.items())
    (path.parent / "metadata.yaml").write_text(f"rosbag2_bagfile_information:\n{lines}")
    return path.parent


def fields(**values):
    return b"".join(counted(name.encode() + b"=" + value) for name, value in values.items())


def record(op, data, **header):
    return counted(fields(**header, op=bytes([op]))) + counted(data)


def write_ros1(compression, log, size):
    word, long = struct.Struct("<I").pack, struct.Struct("<Q").pack
    compress = {"none": bytes, "lz4": lz4.frame.compress, "bz2": bz2.compress}[compression]
    store, connections = get_typestore(Stores.EMPTY), b""
    for number, ((name, _, _), ty, definition) in enumerate(zip(TOPICS, TYPES, DEFINITIONS)):
        store.register(get_types_from_msg(definition, ty))
        texts = {"type": ty.replace("/msg", ""), "md5sum": store.generate_msgdef(ty)[1], "message_definition": definition}
        data = fields(**{key: text.encode() for key, text in texts.items()})
        connections += record(7, data, conn=word(number), topic=f"/{name}".encode())
    start = lambda index, chunks: b"#ROSBAG V2.0\n" + record(3, b" " * 4019, index_pos=long(index), conn_count=word(len(TOPICS)), chunk_count=word(chunks))
    log.write(start(0, 0))
    time_offset = len(counted(counted(b"time=")))
    message = lambda topic, values: record(2, counted(b"base_fr") + values, time=bytes(8), conn=word(topic))
    stretches, infos, written = blocks(message, time_offset, 1000), [], 0
    while written < size:
        data, topics, starts, nanos = next(stretches)
        times = numpy.stack(divmod(nanos, 10**9), 1).astype("<u4")
        data = numpy.frombuffer(bytearray(data), "u1")
        data[starts[:, None] + time_offset + numpy.arange(8)] = times.view("u1")
        before = b"" if infos else connections
        data = before + data.tobytes()
        counts = b"".join(word(topic) + word(hertz * BLOCK_SECONDS) for topic, (_, hertz, _) in enumerate(TOPICS))
        span = {"start_time": times[nanos.argmin()].tobytes(), "end_time": times[nanos.argmax()].tobytes()}
        infos.append(record(6, counts, ver=word(1), chunk_pos=long(log.tell()), count=word(len(TOPICS)), **span))
        log.write(record(5, compress(data), compression=compression.encode(), size=word(len(data))))
        written += len(data)
        for topic in range(len(TOPICS)):
            entries = numpy.column_stack([times, starts + len(before)]).astype("<u4")[topics == topic]
            written += log.write(record(4, entries.tobytes(), ver=word(1), conn=word(topic), count=word(len(entries))))
    index = log.tell()
    log.write(connections + b"".join(infos))
    log.seek(0)
    log.write(start(index, len(infos)))


BAG_FORMATS = [
    ("ROS 2 in SQLite", "db3", partial(write_ros2, ""), "rosbags"),
    ("ROS 2 in SQLite, zstd for the file", "db3.zstd", partial(write_ros2, "file"), "rosbags"),
    ("ROS 2 in SQLite, zstd for each message", "db3", partial(write_ros2, "message"), "rosbags"),
    ("ROS 1", "bag", partial(write_ros1, "none"), "rosbags"),
    ("ROS 1, lz4", "bag", partial(write_ros1, "lz4"), "rosbags"),
    # Writing 2 GB with bz2 would take minutes.
    ("ROS 1, bz2, a tenth of the sizes", "bag", lambda log, size: write_ros1("bz2", log, size // 10), "rosbags"),
]
