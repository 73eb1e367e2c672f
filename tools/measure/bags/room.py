"""A LiDAR that stands in a round room, for samples and tests whose every figure is known."""
import numpy as np

from .simulated import NS, PACKET, RANGE_UNIT_M, Ride, Sample

START_NS = 1_790_000_000 * NS
TURN_NS = NS // 10
HEIGHT_M, RADIUS_M = 1.4, 12


def room(turns: int = 6, rings: int = 16, columns: int = 360) -> Ride:
    """Its whole turns, as cut straight behind, begin at START_NS."""
    elevation_deg = np.linspace(-25, 5, rings)
    rise = np.radians(elevation_deg)
    range_m = np.minimum(RADIUS_M / np.cos(rise), HEIGHT_M / np.maximum(-np.sin(rise), 1e-9))
    column = np.arange(-1, turns * columns + 1)
    slots = np.zeros((len(column), rings), PACKET["blocks"].base["slots"].base)
    slots["range"], slots["intensity"] = np.round(range_m / RANGE_UNIT_M), 40
    times_ns = range(START_NS - TURN_NS, START_NS + (turns + 1) * TURN_NS, TURN_NS // 10)
    samples = [Sample(t_ns, t_ns + 10**6, (0.8, 0, 0, 0.6), (0, 0, 9.81), (0, 0, 1e-4)) for t_ns in times_ns]
    return Ride([], samples, START_NS + column * TURN_NS // columns,
                np.pi + (column + 0.5) * 2 * np.pi / columns, slots, elevation_deg, np.zeros(rings, "i8"))
