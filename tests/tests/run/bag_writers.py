"""Has rosbags write a bag of random messages. The words of its name say how, as in `ros1-lz4.bag` or `sqlite-message`."""

import sqlite3

import numpy
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

PLAIN = "bool byte char int8 uint8 int16 uint16 int32 uint32 int64 uint64 float32 float64".split()
EVERY = "".join(f"{ty} one_{ty}\nstring after_{ty}\n{ty}[] some_{ty}\n{ty}[2] two_{ty}\n" for ty in PLAIN)
OWN_TYPES = {
    "demo/msg/Every": EVERY + "std_msgs/Empty nothing\nstring[] words\nfloat64 last",
    "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms",
    # Its messages take several of SQLite's pages.
    "demo/msg/Long": "uint32 first\nstring filling\nfloat64 last",
}
TYPES = [*OWN_TYPES, "nav_msgs/msg/Path", "diagnostic_msgs/msg/DiagnosticArray"]
TYPES += [f"sensor_msgs/msg/{name}" for name in ("Imu", "BatteryState", "JointState")]
NAMES = ["", "elbow", "left wheel", "motor: temp, rear", "a.b", "ns::7"]


def types_of(path):
    store = get_typestore(Stores.ROS1_NOETIC if path.suffix == ".bag" else Stores.ROS2_HUMBLE)
    for name, text in OWN_TYPES.items():
        store.register(get_types_from_msg(text, name))
    return store


def definitions_of(path):
    """The options with which `cargo lola` reads the bag."""
    return ["--msg", path / "share"] if (path / "share").exists() else []


def random_message(store, rng, name):
    def random(member, kind, detail):
        if kind.name == "NAME":
            return random_message(store, rng, detail)
        if kind.name == "BASE" and detail[0] == "string":
            return "x" * rng.integers(12_000) if member == "filling" else str(rng.choice(NAMES))
        if kind.name == "BASE":
            ty = numpy.dtype({"char": "uint8"}.get(detail[0], detail[0]))
            value = bool(rng.integers(2)) if ty == bool else numpy.frombuffer(rng.bytes(ty.itemsize), ty)[0].item()
            # rosbags gives the seconds of ROS 1's `time` a sign, which they do not have.
            return abs(value) if member == "sec" else value
        (inner, element), length = detail
        items = [random(member, inner, element) for _ in range(length if kind.name == "ARRAY" else rng.integers(3))]
        is_plain = inner.name == "BASE" and element[0] != "string"
        return numpy.array(items, {"char": "uint8"}.get(element[0], element[0])) if is_plain else items

    return store.types[name](*(random(member, *field) for member, field in store.fielddefs[name][1]))


def writer_of(path):
    container, _, compression = path.stem.upper().partition("-")
    if container == "ROS1":
        writer = rosbag1.Writer(path)
        writer.chunk_threshold = 50_000
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
        return writer
    storage = rosbag2.StoragePlugin.MCAP if container == "MCAP" else rosbag2.StoragePlugin.SQLITE3
    writer = rosbag2.Writer(path, version=9, storage_plugin=storage)
    if compression:
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    return writer


def make_old(path, store):
    """Takes the definitions out of a bag, as ROS 2 Humble wrote it, and installs them under `share`."""
    with sqlite3.connect(next(path.glob("*.db3"))) as database:
        database.executescript(
            "DROP TABLE message_definitions; ALTER TABLE topics DROP COLUMN type_description_hash;"
            "UPDATE schema SET schema_version = 3"
        )
    for name in store.fielddefs:
        file = path / "share" / f"{name}.msg"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(store.generate_msgdef(name, ros_version=2)[0].split("=" * 80)[0])


def write_bag(path):
    store, rng = types_of(path), numpy.random.default_rng(1)
    with writer_of(path) as writer:
        connections = {ty: writer.add_connection("/" + ty.split("/")[-1].lower(), ty, typestore=store) for ty in TYPES}
        for step in range(40):
            for ty, connection in connections.items():
                message = random_message(store, rng, ty)
                if path.suffix == ".bag":
                    data = store.serialize_ros1(message, ty)
                else:
                    data = store.serialize_cdr(message, ty, little_endian=step % 2 == 0)
                writer.write(connection, 1_700_000_000 * 10**9 + step * 10**7 + 1, data)
    if path.name == "humble":
        make_old(path, store)
