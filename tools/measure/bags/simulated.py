"""A simulated capture decoded into firings and IMU samples, by code that shares nothing with pillion's."""
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]

NS = 10**9
LIDAR_PORT, IMU_PORT = 2368, 22611
COLUMN_NS, FIRING_NS, RANGE_UNIT_M = 46080, 1152, 0.002  # from the HDL-32E's manual
SLOT_OF_RING = np.r_[0:32:2, 1:32:2]
ELEVATION_DEG = (np.arange(32) - 23) * 4 / 3
PACKET = np.dtype([("blocks", [("flag", "<u2"), ("azimuth", "<u2"),
                               ("slots", [("range", "<u2"), ("intensity", "u1")], 32)], 12),
                   ("stamp_us", "<u4"), ("factory", "<u2")])
MTI_FRAME = struct.Struct(">4x5x3xI3x4f3x3f3x3f7xx")
MTI_FRAME_NS = MTI_FRAME.size * 10 * NS // 115200


class Sample(NamedTuple):
    taken_ns: int
    arrival_ns: int
    attitude: tuple[float, ...]  # w, x, y, z
    acceleration: tuple[float, ...]
    rate: tuple[float, ...]


class Points(NamedTuple):
    """Each by column and ring, with ring 0 the lowest. Without an echo the coordinates are NaN."""
    xyz: Array
    intensity: Array
    t_ns: Array


@dataclass
class Ride:
    packets: list[tuple[int, bytes]]  # with their arrivals
    samples: list[Sample]
    t_ns: Array  # of each column, on the host's clock
    azimuth_rad: Array  # of each column, clockwise and never wrapped
    slots: Array  # range and intensity by column and ring
    elevation_deg: Array
    delay_ns: Array  # of each ring's firing within its column

    def points(self, first: int, end: int) -> Points:
        step_rad = (self.azimuth_rad[end - 1] - self.azimuth_rad[first]) / (end - 1 - first)
        turn = (self.azimuth_rad[first:end, None] % (2 * np.pi) + step_rad * self.delay_ns / COLUMN_NS)
        turn, rise = turn.astype("f4"), np.radians(self.elevation_deg).astype("f4")
        slots = self.slots[first:end]
        range_m = np.where(slots["range"], slots["range"] * np.float32(RANGE_UNIT_M), np.float32("nan"))
        level_m = range_m * np.cos(rise)
        return Points(np.stack([level_m * np.cos(turn), -level_m * np.sin(turn), range_m * np.sin(rise)], -1),
                      slots["intensity"], self.t_ns[first:end, None] + self.delay_ns)

    def turns(self, cut_deg: float) -> Iterator[Points]:
        cuts = np.flatnonzero(np.diff((self.azimuth_rad - np.radians(cut_deg)) // (2 * np.pi))) + 1
        return map(self.points, cuts, cuts[1:])


def datagrams(capture: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The arrival, port and payload of each."""
    unit_ns = 1 if capture[:4] == bytes.fromhex("4d3cb2a1") else 1000
    at = 24
    while at < len(capture):
        whole, part, size, _ = struct.unpack_from("<4I", capture, at)
        port = int.from_bytes(capture[at + 52:at + 54], "big")
        yield whole * NS + part * unit_ns, port, capture[at + 58:at + 16 + size]
        at += 16 + size


def on_host_clock(ticks: Array, tick_ns: int, wrap: int, done_ns: Array) -> Array:
    """A device's clock, set by the promptest of the arrivals."""
    elapsed_ns: Array = (ticks.astype("i8") - int(ticks[0])) % wrap * tick_ns
    return elapsed_ns + int(np.min(done_ns - elapsed_ns))


def samples_of(reads: list[tuple[int, bytes]]) -> list[Sample]:
    stream = b"".join(data for _, data in reads)
    frames = list(MTI_FRAME.iter_unpack(stream[:len(stream) // MTI_FRAME.size * MTI_FRAME.size]))
    ends = np.searchsorted(np.cumsum([len(data) for _, data in reads]),
                           MTI_FRAME.size * np.arange(1, len(frames) + 1))
    arrivals = np.array([reads[end][0] for end in ends])
    taken = on_host_clock(np.array([frame[0] for frame in frames]), 100_000, 864_000_000,
                          arrivals - MTI_FRAME_NS)
    return [Sample(int(t_ns), int(arrival_ns), frame[1:5], frame[5:8], frame[8:11])
            for t_ns, arrival_ns, frame in zip(taken, arrivals, frames)]


def read(capture: Path, elevation_offset_deg: float = 0) -> Ride:
    found = list(datagrams(capture.read_bytes()))
    packets = [(t_ns, data) for t_ns, port, data in found if port == LIDAR_PORT]
    table = np.frombuffer(b"".join(data for _, data in packets), PACKET)
    starts_ns = on_host_clock(table["stamp_us"], 1000, 3600 * 10**6,
                              np.array([t_ns for t_ns, _ in packets]) - 12 * COLUMN_NS)
    return Ride(packets, samples_of([(t_ns, data) for t_ns, port, data in found if port == IMU_PORT]),
                (starts_ns[:, None] + np.arange(12) * COLUMN_NS).ravel(),
                np.unwrap(np.radians(table["blocks"]["azimuth"].ravel() / 100)),
                table["blocks"]["slots"].reshape(-1, 32)[:, SLOT_OF_RING],
                ELEVATION_DEG + elevation_offset_deg, SLOT_OF_RING * FIRING_NS)


def interleave(rides: list[Ride]) -> Ride:
    """One denser LiDAR, from rides that differ only in lidar.elevation_offset_deg."""
    elevation_deg = np.concatenate([ride.elevation_deg for ride in rides])
    order, first = np.argsort(elevation_deg), rides[0]
    return Ride([], first.samples, first.t_ns, first.azimuth_rad,
                np.hstack([ride.slots for ride in rides])[:, order], elevation_deg[order],
                np.tile(first.delay_ns, len(rides))[order])
