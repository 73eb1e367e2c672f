"""Random short rides with what the long rides seldom show, so that the fit learns it too.

Each function gives the keys to lay over the scene `street`.
"""
import json
import random

from .scoring import Json

BIKE_M, LANE_M = 100, -1.75


def keys(duration_s: float, speed_mps: float, actors: list[Json], **more: object) -> str:
    bike = {"at_m": BIKE_M, "offset_m": LANE_M, "speed_mps": speed_mps}
    return json.dumps({"duration_s": duration_s, "bike": bike, "actors": actors, **more})[1:-1]


def animals(seed: int) -> str:
    """From a dog to a deer, each across the road a little before the bike."""
    rng = random.Random(f"animals {seed}")
    speed, actors = rng.uniform(8, 16), []
    for when_s in (3, 5, 7):
        size = rng.uniform(0.6, 1.1)
        actors.append({"class": "car", "length_m": 1.5 * size, "width_m": 0.4 * size, "height_m": size,
                       "at_m": BIKE_M + speed * (when_s + 1.2), "offset_m": LANE_M, "when_s": when_s,
                       "heading_deg": rng.choice([-1, 1]) * rng.uniform(60, 120),
                       "speed_mps": rng.uniform(1.5, 4)})
    return keys(8, speed, actors)


def far_walkers(seed: int) -> str:
    """On the pavements, among bushes and posts, where each gives a few returns."""
    rng = random.Random(f"walkers {seed}")
    actors = [{"class": "pedestrian", "at_m": BIKE_M + rng.choice([-1, 1]) * rng.uniform(25, 55),
               "offset_m": rng.choice([-1, 1]) * rng.uniform(7.5, 11), "speed_mps": rng.uniform(0.9, 1.7),
               "heading_deg": rng.choice([0, 180]) + rng.uniform(-10, 10)} for _ in range(8)]
    scenery = [{"kind": kind, "offset_m": offset_m, "both_sides": True, "share": 0.5}
               for kind, offset_m in (("pole", 7), ("bush", 13), ("tree", 12), ("building", 22))]
    return keys(6, rng.uniform(0, 5), actors, scenery=scenery)


def queue(seed: int) -> str:
    """Two files that creep, or back up, and hide each other."""
    rng = random.Random(f"queue {seed}")
    actors: list[Json] = []
    for offset_m in (LANE_M - 3, LANE_M + 3):
        creep = rng.choice([0, rng.uniform(0.7, 2), rng.uniform(0.7, 2), -rng.uniform(1, 2)])
        actors += [{"class": kind, "at_m": BIKE_M + ahead_m, "offset_m": offset_m, "speed_mps": creep}
                   for kind, ahead_m in (("car", 12), ("car", 20), ("car", 28), ("car", 36), ("truck", 47))]
    return keys(6, rng.uniform(4, 8), actors)
