"""Messages written as bags by the rosbags package, which shares nothing with pillion's readers."""
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from .drivers import Message

CONTAINERS = ("ros1", "sqlite", "mcap")
DEFINITIONS = {"velodyne_msgs/msg/VelodynePacket": "builtin_interfaces/Time stamp\nuint8[1206] data",
               "velodyne_msgs/msg/VelodyneScan": "std_msgs/Header header\nVelodynePacket[] packets",
               "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms"}


def build(store: Any, name: str, fields: dict[str, Any]) -> Any:
    def value(given: Any, detail: Any) -> Any:
        if isinstance(given, dict):
            return build(store, detail, given)
        if isinstance(given, list):
            return [build(store, detail[0][1], item) for item in given]
        if isinstance(given, (bytes, bytearray)):
            return np.frombuffer(given, "u1")
        return np.array(given) if isinstance(given, tuple) else given

    given = {"seq": 0} | fields
    return store.types[name](**{key: value(given[key], kind[1]) for key, kind in store.fielddefs[name][1]})


def open_writer(path: Path, container: str, packing: str) -> Any:
    """ROS 1 packs with lz4 or bz2; ROS 2 packs each file, each message or its storage's chunks."""
    if container == "ros1":
        writer = rosbag1.Writer(path)
        if packing:
            writer.set_compression(writer.CompressionFormat[packing.upper()])
        return writer
    plugin = rosbag2.StoragePlugin.MCAP if container == "mcap" else rosbag2.StoragePlugin.SQLITE3
    writer = rosbag2.Writer(path, version=9, storage_plugin=plugin)
    if packing:
        writer.set_compression(rosbag2.CompressionMode[packing.upper()], rosbag2.CompressionFormat.ZSTD)
    return writer


def write(path: Path, container: str, messages: Iterable[Message], packing: str = "") -> None:
    store = get_typestore(Stores.ROS1_NOETIC if container == "ros1" else Stores.ROS2_JAZZY)
    for name, text in DEFINITIONS.items():
        if name not in store.types:
            store.register(get_types_from_msg(text, name))
    serialise = store.serialize_ros1 if container == "ros1" else store.serialize_cdr
    connections = {}
    with open_writer(path, container, packing) as writer:
        for arrival_ns, topic, kind, fields in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            writer.write(connections[topic], arrival_ns, serialise(build(store, kind, fields), kind))
