"""What each ROS driver would have published on a ride, with its own layout, cut, stamps and frames.

A message is a dict of its fields in their order. A tuple or a bytearray is an array of fixed length, and a
list or bytes one that carries its length.
"""
import heapq
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .simulated import NS, Array, Points, Ride

Fields = dict[str, Any]

MS = 10**6
PACKETS_PER_SCAN = 181  # Velodyne's driver counts packets, so its cut drifts round
FIELD_TYPES = {"u1": 2, "u2": 4, "u4": 6, "f4": 7, "f8": 8}
CLOUD = "sensor_msgs/msg/PointCloud2"


class Message(NamedTuple):
    arrival_ns: int
    topic: str
    type: str
    fields: Fields


def time(t_ns: int) -> Fields:
    return {"sec": int(t_ns) // NS, "nanosec": int(t_ns) % NS}


def header(t_ns: int, frame: str) -> Fields:
    return {"stamp": time(t_ns), "frame_id": frame}


def xyzw(values: Iterable[float]) -> Fields:
    return dict(zip("xyzw", map(float, values)))


def transforms(t_ns: int, *links: tuple[str, str, tuple[float, ...], tuple[float, ...]]) -> Message:
    """Each link is a parent, a child, a translation and a rotation."""
    return Message(t_ns, "/tf_static", "tf2_msgs/msg/TFMessage", {"transforms": [
        {"header": header(t_ns, parent), "child_frame_id": child,
         "transform": {"translation": xyzw(translation), "rotation": xyzw(rotation)}}
        for parent, child, translation, rotation in links]})


def imu(ride: Ride, stamp: str = "taken_ns", clock_ns: int = 0, orientation: bool = True,
        units: tuple[float, float] = (1, 1)) -> Iterator[Message]:
    unknown = (0.0,) * 9
    for sample in ride.samples:
        yield Message(sample.arrival_ns, "/imu/data", "sensor_msgs/msg/Imu", {
            "header": header(getattr(sample, stamp) + clock_ns, "imu"),
            "orientation": xyzw(np.roll(sample.attitude, -1) * orientation),
            "orientation_covariance": unknown if orientation else (-1.0, *unknown[1:]),
            "angular_velocity": xyzw(np.divide(sample.rate, units[1])),
            "angular_velocity_covariance": unknown,
            "linear_acceleration": xyzw(np.divide(sample.acceleration, units[0])),
            "linear_acceleration_covariance": unknown})


def cloud(stamp_ns: int, frame: str, xyz: Array, step: int, **more: tuple[int, str, Array]) -> Fields:
    """Each further field has its offset, its type and its values. xyz may be a list or an image."""
    fields = {name: (4 * i, "f4", xyz[..., i]) for i, name in enumerate("xyz")} | more
    data = np.zeros((*xyz.shape[:-1], step), "u1")
    for offset, kind, values in fields.values():
        np.ndarray(xyz.shape[:-1], kind, data, offset, data.strides[:-1])[...] = values
    height, width = (1, *xyz.shape[:-1])[-2:]
    return {"header": header(stamp_ns, frame), "height": height, "width": width,
            "fields": [{"name": name, "offset": offset, "datatype": np.uint8(FIELD_TYPES[kind]), "count": 1}
                       for name, (offset, kind, _) in fields.items()],
            "is_bigendian": False, "point_step": step, "row_step": step * width, "data": data.tobytes(),
            "is_dense": height == 1}


def heard(points: Points) -> tuple[Array, ...]:
    """The column and the ring of each echo, in the order of firing."""
    return np.nonzero(np.isfinite(points.xyz[..., 0]))


def velodyne_packets(ride: Ride) -> Iterator[Message]:
    for first in range(0, len(ride.packets), PACKETS_PER_SCAN):
        packets = ride.packets[first:first + PACKETS_PER_SCAN]
        yield Message(packets[-1][0] + MS, "/velodyne_packets", "velodyne_msgs/msg/VelodyneScan", {
            "header": header(packets[-1][0], "velodyne"),
            "packets": [{"stamp": time(t_ns), "data": bytearray(data)} for t_ns, data in packets]})


def velodyne_clouds(ride: Ride) -> Iterator[Message]:
    """Stamped by the last packet. A point's time counts from there, by its own packet's arrival."""
    for end in range(PACKETS_PER_SCAN, len(ride.packets), PACKETS_PER_SCAN):
        points = ride.points(12 * (end - PACKETS_PER_SCAN), 12 * end)
        arrivals = np.repeat([t_ns for t_ns, _ in ride.packets[end - PACKETS_PER_SCAN:end]], 12)
        time_ns = points.t_ns + (arrivals - np.repeat(points.t_ns[::12, 0], 12) - arrivals[-1])[:, None]
        at = heard(points)
        yield Message(int(arrivals[-1]) + 6 * MS, "/velodyne_points", CLOUD, cloud(
            arrivals[-1], "velodyne", points.xyz[at], 22, intensity=(12, "f4", points.intensity[at]),
            ring=(16, "u2", at[1]), time=(18, "f4", time_ns[at] / NS)))


def ouster_clouds(ride: Ride) -> Iterator[Message]:
    """An image with the top ring first, in a frame that faces backwards."""
    for points in ride.turns(180):
        xyz, intensity, t_ns = (np.swapaxes(table, 0, 1)[::-1] for table in points)
        yield Message(int(t_ns.max()) + 12 * MS, "/ouster/points", CLOUD, cloud(
            t_ns.min(), "os_lidar", xyz * np.array([-1, -1, 1], "f4"), 48,
            intensity=(16, "f4", intensity * 40.0), t=(20, "u4", t_ns - t_ns.min()),
            reflectivity=(24, "u2", intensity), ring=(26, "u2", np.arange(len(xyz))[:, None])))


def hesai_clouds(ride: Ride) -> Iterator[Message]:
    """Cut straight ahead, with rings from the top, zeros for no echo, and absolute times."""
    for xyz, intensity, t_ns in ride.turns(0):
        rings = np.broadcast_to(np.arange(t_ns.shape[1])[::-1], t_ns.shape)
        yield Message(int(t_ns.max()) + 4 * MS, "/lidar_points", CLOUD, cloud(
            t_ns.min(), "hesai_lidar", np.nan_to_num(xyz).reshape(-1, 3), 26,
            intensity=(12, "f4", intensity.ravel()), ring=(16, "u2", rings.ravel()),
            timestamp=(18, "f8", t_ns.ravel() / NS)))


def bare_clouds(ride: Ride, stamp_at_end: bool) -> Iterator[Message]:
    for points in ride.turns(180):
        yield Message(int(points.t_ns.max()) + 5 * MS, "/points", CLOUD, cloud(
            points.t_ns.max() if stamp_at_end else points.t_ns.min(), "lidar", points.xyz[heard(points)], 12))


def ouster_frames(ride: Ride) -> list[Message]:
    level, backwards = (0, 0, 0, 1), (0, 0, 1, 0)
    return [transforms(ride.samples[0].taken_ns, ("os_sensor", "os_lidar", (0, 0, 0.036), backwards),
                       ("os_sensor", "imu", (0, 0, 0), level))]


DRIVERS: dict[str, Callable[[Ride], list[Iterable[Message]]]] = {
    "packets": lambda ride: [velodyne_packets(ride), imu(ride, stamp="arrival_ns")],
    "velodyne": lambda ride: [velodyne_clouds(ride), imu(ride, stamp="arrival_ns")],
    "ouster": lambda ride: [ouster_frames(ride), ouster_clouds(ride), imu(ride, orientation=False)],
    "hesai": lambda ride: [hesai_clouds(ride), imu(ride, clock_ns=-10**8 * NS)],
    "xyz_start": lambda ride: [bare_clouds(ride, False), imu(ride)],
    "xyz_end": lambda ride: [bare_clouds(ride, True), imu(ride)],
}


def recorded(topics: list[Iterable[Message]]) -> Iterable[Message]:
    return heapq.merge(*topics, key=lambda message: message.arrival_ns)
