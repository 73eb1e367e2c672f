"""Random short rides in which one road user does something sudden, and how soon that shows in its track."""
import json
import math
import random
from collections.abc import Callable
from operator import itemgetter
from typing import NamedTuple

from .scoring import Json, lies_on, score

ONSET_S, DURATION_S = 2.2, 3.7
BIKE_M, LANE_M = 100, -1.75  # where the bike is at the onset


class Sight(NamedTuple):
    """The actor and its track in one report, in the bike frame."""
    since_s: float
    true: tuple[float, float]  # the velocity
    track: Json | None


class Kind(NamedTuple):
    draw: Callable[[random.Random], tuple[float, Json]]  # the bike's speed, and the actor
    shows: Callable[[Sight, Json, Json], bool]  # at half its size, given the track and the actor
    limit_s: float


def vehicle(rng: random.Random, at_m: float, offset_m: float, speed_mps: float, move: Json) -> Json:
    return {"class": rng.choice(["car", "car", "car", "truck", "two_wheeler"]), "at_m": BIKE_M + at_m,
            "offset_m": offset_m, "speed_mps": speed_mps, "moves": [dict(move, t_s=ONSET_S)]}


def draw_braking(rng: random.Random) -> tuple[float, Json]:
    speed = rng.uniform(8, 25)
    return speed + rng.uniform(-1, 1), vehicle(rng, rng.uniform(14, 30), LANE_M + rng.uniform(-0.6, 0.6),
                                               speed, {"speed_mps": speed - 8, "over_s": 2})


def draw_start(rng: random.Random) -> tuple[float, Json]:
    move = {"speed_mps": 6, "over_s": 6 / rng.uniform(1.5, 3)}
    if rng.random() < 0.5:
        return 0, vehicle(rng, rng.uniform(9, 28), LANE_M + rng.uniform(-0.6, 0.6), 0, move)
    car = vehicle(rng, rng.uniform(20, 29), LANE_M - rng.uniform(5, 7), 0, move)
    return rng.uniform(5, 12), dict(car, heading_deg=rng.choice([90, 90, 15]), **{"class": "car"})


def draw_lane_change(rng: random.Random) -> tuple[float, Json]:
    speed, side = rng.uniform(10, 25), rng.choice([-1, 1])
    return speed + rng.uniform(-2, 2), vehicle(rng, rng.uniform(-20, 28), LANE_M + 3.5 * side, speed,
                                               {"shift_m": -3.5 * side, "over_s": rng.uniform(2.5, 4)})


def draw_halt(rng: random.Random) -> tuple[float, Json]:
    walker = vehicle(rng, rng.uniform(14, 29), LANE_M - rng.uniform(1.5, 3), rng.uniform(1.1, 1.7),
                     {"speed_mps": 0, "over_s": 0.3})
    return rng.uniform(0, 8), dict(walker, heading_deg=rng.uniform(60, 120), **{"class": "pedestrian"})


def shows_start(sight: Sight, track: Json, _: Json) -> bool:
    speed = math.hypot(*sight.true)
    return bool(speed > 0.2 and track["vx"] * sight.true[0] + track["vy"] * sight.true[1] >= speed ** 2 / 2)


def shows_braking(_: Sight, track: Json, __: Json) -> bool:
    return bool(track["acceleration"] <= -2)


def shows_lane_change(sight: Sight, track: Json, _: Json) -> bool:
    return bool(abs(sight.true[1]) > 0.2 and track["vy"] / sight.true[1] >= 0.5)


def shows_halt(_: Sight, track: Json, actor: Json) -> bool:
    return bool(score.speed(track) <= actor["speed_mps"] / 2)


KINDS = {
    "braking": Kind(draw_braking, shows_braking, 0.4),
    "start": Kind(draw_start, shows_start, 0.6),
    "lane change": Kind(draw_lane_change, shows_lane_change, 0.6),
    "halt": Kind(draw_halt, shows_halt, 0.6),
}


def draw(kind: str, seed: int) -> tuple[str, Json]:
    """The keys to lay over the scene `street`, and the actor."""
    speed, actor = KINDS[kind].draw(random.Random(f"{kind} {seed}"))
    bike = {"bike.at_m": BIKE_M, "bike.when_s": ONSET_S, "bike.speed_mps": speed}
    keys = dict(bike, duration_s=DURATION_S, actors=[dict(actor, when_s=ONSET_S)])
    return json.dumps(keys)[1:-1], actor


def sights(frames: list[Json], reports: list[Json]) -> list[Sight]:
    found = []
    for frame in frames:
        report = score.from_lidar(min(reports, key=lambda report: abs(float(report["t"] - frame["t"]))))
        actor, ego, lag = frame["objects"][0], frame["ego"], report["t"] - frame["t"]
        if frame["scene_t"] < ONSET_S or abs(lag) > score.MAX_LAG_S:
            continue
        places = [score.rotate(track["x"] + ego["speed"] * lag, track["y"], ego["yaw"])
                  for track in report["tracks"]]
        on = [track for track, (x, y) in zip(report["tracks"], places)
              if lies_on(actor, (ego["x"] + x, ego["y"] + y), lag)]
        found.append(Sight(frame["scene_t"] + lag - ONSET_S,
                           score.rotate(actor["vx"], actor["vy"], -ego["yaw"]),
                           max(on, key=itemgetter("confidence")) if on else None))
    return found


def delay_s(kind: str, actor: Json, seen: list[Sight]) -> float:
    """From the onset to the first of two reports running that show it; infinite if there are none."""
    shown = [sight.track is not None and KINDS[kind].shows(sight, sight.track, actor) for sight in seen]
    return next((sight.since_s for sight, now, then in zip(seen, shown, shown[1:]) if now and then), math.inf)
