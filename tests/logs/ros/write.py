"""Writes the bags in this folder anew, with SQLite and rosbags, for tests that run without either.

Step k of `/tank` is at 1 s + k·10 ms. It has k, a text that takes several pages in some steps, and 3·k.
"""

import shutil
import sqlite3
from pathlib import Path

import numpy
from rosbags import rosbag1
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

HERE = Path(__file__).parent
TANK = "demo/msg/Tank"
# The columns that each version of the schema has added to the table of topics.
TOPIC_COLUMNS = {1: [], 2: ["offered_qos_profiles"], 4: ["offered_qos_profiles", "type_description_hash"]}


def store_of(distribution):
    store = get_typestore(distribution)
    store.register(get_types_from_msg("uint32 step\nstring filling\nReading reading", TANK))
    store.register(get_types_from_msg("uint32 triple", "demo/msg/Reading"))
    store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage"))
    return store


ROS1, ROS2 = store_of(Stores.ROS1_NOETIC), store_of(Stores.ROS2_HUMBLE)


def tank(store, steps):
    for step in steps:
        reading = store.types["demo/msg/Reading"](3 * step)
        yield "/tank", step, store.types[TANK](step, "x" * (1500 if step % 100 == 7 else step % 20), reading)


def robot(store):
    """Joints, frames and diagnostics, which change their places from message to message."""
    new = lambda name, *fields: store.types[name.replace("/", "/msg/")](*fields)
    floats = lambda *values: numpy.array(values, "f8")
    header = lambda step, frame: new("std_msgs/Header", *[0] * (store is ROS1), new("builtin_interfaces/Time", 50 + step, 0), frame)
    joints = [{"elbow": 1, "wrist": 10}, {"wrist": 20, "7": 70, "elbow": 2}, {"wrist": 30}, {"elbow": 4}]
    frames = [[("odom", "base", 1)], [("map", "odom", 9), ("odom", "/base", 2)], [("odom", "base", 3), ("map", "base", 8)], []]
    volts = ["12.5", " 12 ", "", "1.15e1"]
    for step in range(4):
        names, positions = zip(*joints[step].items())
        yield "/joint_states", step, new("sensor_msgs/JointState", header(step, ""), names, floats(*positions), floats(), floats())
        moved = lambda x: new("geometry_msgs/Transform", new("geometry_msgs/Vector3", x, -x, 0), new("geometry_msgs/Quaternion", 0, 0, 0, 1))
        transforms = [new("geometry_msgs/TransformStamped", header(step, parent), child, moved(x)) for parent, child, x in frames[step]]
        yield "/tf", step, new("tf2_msgs/TFMessage", transforms)
        values = {"Mode": "Charging", "Voltage [V]": volts[step], "Present": "True"}
        pairs = [new("diagnostic_msgs/KeyValue", *pair) for pair in values.items()]
        statuses = [new("diagnostic_msgs/DiagnosticStatus", *each) for each in [(step, "power: pack 1.2, left", "", "p1", pairs), (0, "ns::cpu", "", "", [])]]
        yield "/diagnostics", step, new("diagnostic_msgs/DiagnosticArray", header(step, ""), statuses[:: (-1) ** step])


def nanos(step):
    return 10**9 + step * 10**7


def write_ros1(name, messages, compression=None):
    (HERE / name).unlink(missing_ok=True)
    writer, connections = rosbag1.Writer(HERE / name), {}
    writer.chunk_threshold = 4000
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    with writer:
        for topic, step, message in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, message.__msgtype__, typestore=ROS1)
            writer.write(connections[topic], nanos(step), ROS1.serialize_ros1(message, message.__msgtype__))


class Db3:
    def __init__(self, name, version=4, pragmas=""):
        self.path, self.version, self.topics = HERE / name, version, {}
        self.path.unlink(missing_ok=True)
        self.database = sqlite3.connect(self.path)
        columns = "".join(f",{column} TEXT NOT NULL" for column in ["name", "type", "serialization_format", *TOPIC_COLUMNS[version]])
        self.database.executescript(f"""PRAGMA page_size = 512; PRAGMA secure_delete = OFF; {pragmas};
            CREATE TABLE topics(id INTEGER PRIMARY KEY{columns});
            CREATE TABLE messages(id INTEGER PRIMARY KEY,topic_id INTEGER NOT NULL,timestamp INTEGER NOT NULL, data BLOB NOT NULL);
            CREATE INDEX timestamp_idx ON messages (timestamp ASC);""")
        if version == 4:
            self.database.executescript("""CREATE TABLE schema(schema_version INTEGER PRIMARY KEY,ros_distro TEXT NOT NULL);
                INSERT INTO schema VALUES (4, 'jazzy');
                CREATE TABLE message_definitions(id INTEGER PRIMARY KEY,topic_type TEXT NOT NULL,encoding TEXT NOT NULL,
                    encoded_message_definition TEXT NOT NULL,type_description_hash TEXT NOT NULL);""")

    def add_topic(self, topic, ty):
        row = [None, topic, ty, "cdr", *[""] * len(TOPIC_COLUMNS[self.version])]
        self.topics[topic] = self.database.execute(f"INSERT INTO topics VALUES ({','.join('?' * len(row))})", row).lastrowid
        if self.version == 4:
            definition = ROS2.generate_msgdef(ty, ros_version=2)[0]
            self.database.execute("INSERT INTO message_definitions VALUES (NULL, ?, 'ros2msg', ?, '')", [ty, definition])

    def add(self, messages, commit=True):
        for topic, step, message in messages:
            if topic not in self.topics:
                self.add_topic(topic, message.__msgtype__)
            row = [self.topics[topic], nanos(step), bytes(ROS2.serialize_cdr(message, message.__msgtype__))]
            self.database.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)", row)
        if commit:
            self.database.commit()
        return self

    def kill(self, name):
        """Leaves the files under `name` as they are now."""
        for end in ("", "-wal"):
            if Path(f"{self.path}{end}").exists():
                shutil.copy(f"{self.path}{end}", HERE / f"{name}{end}")
        self.database.close()
        self.path.unlink()


def main():
    for name, compression in [("plain.bag", None), ("lz4.bag", "LZ4"), ("bz2.bag", "BZ2")]:
        write_ros1(name, tank(ROS1, range(200)), compression)
    write_ros1("robot.bag", robot(ROS1))
    Db3("robot.db3").add(robot(ROS2))
    Db3("long.db3").add(tank(ROS2, range(1000)))
    Db3("dashing.db3", version=1).add(tank(ROS2, range(3)))
    Db3("foxy.db3", version=2).add(tank(ROS2, range(3, 6)))
    Db3("trimmed.db3").add(tank(ROS2, range(200))).database.executescript("DELETE FROM messages WHERE id BETWEEN 51 AND 150")
    Db3("other.db3", version=1).database.executescript("ALTER TABLE topics RENAME TO customers")

    logged = Db3("open.db3", pragmas="PRAGMA journal_mode = WAL").add(tank(ROS2, range(40)))
    logged.database.execute("PRAGMA wal_checkpoint(RESTART)")
    logged.add(tank(ROS2, range(40, 50))).add(tank(ROS2, range(50, 60))).kill("killed.db3")
    spilled = Db3("open.db3", pragmas="PRAGMA journal_mode = MEMORY; PRAGMA cache_size = 10").add(tank(ROS2, range(5)))
    spilled.add(tank(ROS2, range(5, 300)), commit=False).kill("uncommitted.db3")


if __name__ == "__main__":
    main()
