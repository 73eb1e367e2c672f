"""Random short rides among scooters, as dense as in an Asian city."""
import json
import random

from .scoring import Json

DURATION_S = 9
RIDERS, CARS = 14, 2
BIKE_M, LANE_M = 100, -3.5


def draw(seed: int) -> str:
    """The keys to lay over the scene `street`. In every other draw all wait at a light, and then set off."""
    rng = random.Random(f"pack {seed}")
    speed, waits = rng.uniform(7, 13), seed % 2 == 1

    def motion(ahead_m: float) -> Json:
        own = speed + 0.02 * ahead_m + rng.uniform(-0.15, 0.15)
        weave = {"t_s": 4, "weave_m": 0.15, "period_s": rng.uniform(4, 7), "over_s": 9}
        start = {"t_s": 3 - 0.03 * ahead_m + rng.uniform(0, 0.1), "speed_mps": own, "over_s": own / 2}
        return {"speed_mps": 0 if waits else own, "moves": [start, weave] if waits else [weave]}

    bodies = [(0.0, LANE_M, 2.6, 1.2)]
    actors: list[Json] = []
    while len(actors) < RIDERS + CARS:
        kind, length, width = ("car", 5.5, 2.2) if len(actors) < CARS else ("two_wheeler", 2.8, 1.1)
        x, y = rng.uniform(-25, 25), rng.uniform(-6.5, -0.5)
        if all(2 * abs(x - a) > length + c or 2 * abs(y - b) > width + d for a, b, c, d in bodies):
            bodies.append((x, y, length, width))
            actors.append({"class": kind, "at_m": BIKE_M + x, "offset_m": y, **motion(x)})
    bike = {"at_m": BIKE_M, "offset_m": LANE_M, **motion(0)}
    return json.dumps({"duration_s": DURATION_S, "bike": bike, "actors": actors})[1:-1]
