"""Draws a ride from its number. Every ride ends just short of a car that stands in the bike's lane."""
import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

Json = dict[str, Any]

LANE_M, LANE_WIDTH_M = -1.75, 3.5
START_M = 150.0  # so that the road behind is furnished too
LAST_GAP_S = 0.4
HARD_ROADS = ("rails", "tunnel", "plain", "convoy")


@dataclass(frozen=True)
class Draw:
    number: int
    road: str  # one of HARD_ROADS, or "street"
    start: str  # "rest", "motion", or "village": in motion, with houses for the first seconds
    spoiler: str  # a key of SPOILERS, or "none"
    imu: bool
    wheel: bool
    scene: Json  # the standing car is its first actor

    def __str__(self) -> str:
        return (f"{self.number} {self.road} {self.start} {self.spoiler}"
                f"{' imu' if self.imu else ''}{' wheel' if self.wheel else ''}")


@dataclass(frozen=True)
class Pace:
    """A first speed, and changes at a constant rate that do not overlap."""
    first_mps: float
    moves: list[Json]

    def ridden_m(self, t_s: float) -> float:
        total, speed = self.first_mps * t_s, self.first_mps
        for move in self.moves:
            within = min(max(t_s - move["t_s"], 0), move["over_s"])
            after = max(t_s - move["t_s"] - move["over_s"], 0)
            total += (move["speed_mps"] - speed) * (within ** 2 / (2 * move["over_s"]) + after)
            speed = move["speed_mps"]
        return total


def draw_pace(rng: Random, at_rest: bool, speeds: tuple[float, float]) -> tuple[Pace, float]:
    """Also gives the ride's length in seconds."""
    cruise, t_s, moves = rng.uniform(*speeds), rng.uniform(1.5, 3), []
    if at_rest:
        moves.append({"t_s": t_s, "speed_mps": cruise, "over_s": cruise / rng.uniform(2.5, 5)})
    elif rng.random() < 0.7:
        later = rng.uniform(*speeds)
        rate = rng.uniform(1, 4) if later > cruise else rng.uniform(1, 7)
        moves.append({"t_s": t_s, "speed_mps": later, "over_s": min(max(abs(later - cruise) / rate, 0.5), 8)})
    settled_s = t_s + sum(move["over_s"] for move in moves)
    return Pace(0 if at_rest else cruise, moves), max(settled_s + rng.uniform(2, 6), 8)


def rails(rng: Random) -> list[Json]:
    rows = [{"kind": "guardrail", "offset_m": side * rng.uniform(7.5, 9), "every_m": every}
            for every in [rng.choice([1.33, 2, 4])] for side in (-1, 1)]
    if rng.random() < 0.25:
        rows.append({"kind": "post", "offset_m": -10, "every_m": rng.uniform(1.5, 4)})
    return rows


def tunnel(rng: Random) -> list[Json]:
    return [{"kind": "tunnel", "width_m": rng.uniform(15, 20), "height_m": rng.uniform(4.6, 7)}]


def street(rng: Random) -> list[Json]:
    rows: list[Json] = [
        {"kind": "pavement", "offset_m": 10.5},
        {"kind": "pole", "offset_m": 9.3, "every_m": rng.uniform(25, 45)},
        {"kind": "tree", "offset_m": 13, "share": rng.uniform(0, 0.7)},
        {"kind": "parked_car", "offset_m": 8, "share": rng.uniform(0, 0.6)},
        {"kind": "building", "offset_m": rng.uniform(19, 26), "share": rng.uniform(0.5, 1), "scatter_m": 4}]
    return [{**row, "both_sides": True} for row in rows]


ROADSIDES: dict[str, Callable[[Random], list[Json]]] = {
    "rails": rails, "tunnel": tunnel, "plain": lambda rng: [], "street": street}


def convoy(rng: Random, pace: Pace) -> list[Json]:
    """Vehicles on both sides and behind, at the bike's pace or a fixed share of it."""
    share = rng.choice([1, 1, rng.uniform(0.85, 1.1)])
    places = [(lane, along) for lane in (-1, 1) for along in (-24, 0, 24, 48) if rng.random() < 0.75]
    vehicles = []
    for lane, along in [*places, (0, -18)]:
        ratio = min(share, 1) if lane == 0 else share
        vehicle = {"class": "truck", "length_m": rng.uniform(9, 18), "height_m": rng.uniform(3, 4)}
        vehicles.append({**(vehicle if rng.random() < 0.8 else {"class": "car"}),
                         "at_m": START_M + along + rng.uniform(-2, 2),
                         "offset_m": LANE_M + lane * LANE_WIDTH_M, "speed_mps": pace.first_mps * ratio,
                         "moves": [{**move, "speed_mps": move["speed_mps"] * ratio} for move in pace.moves]})
    return vehicles


def patch(rng: Random, widths_deg: tuple[float, float], **rest: float) -> Json:
    """Dirt that covers the way ahead."""
    width = rng.uniform(*widths_deg)
    centre = rng.uniform(-0.3, 0.3) * width
    return {"lidar.dirt": [{"from_deg": centre - width / 2, "to_deg": centre + width / 2,
                            "t_s": rng.choice([0, rng.uniform(1, 4)]), **rest}]}


def slip(rng: Random, sensor: str) -> Json:
    axis = rng.choice(["pitch_deg", "pitch_deg", "roll_deg", "yaw_deg"])
    return {f"{sensor}.slips": [{"t_s": rng.uniform(2, 5), "over_s": rng.uniform(0.05, 0.5),
                                 axis: rng.choice([-1, 1]) * rng.uniform(5, 20)}]}


def uncalibrated(rng: Random) -> Json:
    """Both sensors as a careful fitter leaves them by eye."""
    return {f"{sensor}.{axis}_deg": rng.uniform(-2, 2)
            for sensor in ("lidar", "imu") for axis in ("roll", "pitch", "yaw")}


def bus_event(rng: Random, kind: str, lengths_s: tuple[float, float], **rest: float) -> Json:
    t_s = rng.uniform(0, 6)
    return {"can.events": [{"kind": kind, "t_s": t_s, "until_s": t_s + rng.uniform(*lengths_s), **rest}]}


WHEEL_SPOILERS: dict[str, Callable[[Random], Json]] = {
    "wheelspin": lambda rng: bus_event(rng, "wheelspin", (0.3, 2), slip_mps=rng.uniform(3, 10)),
    "wheel_lock": lambda rng: bus_event(rng, "lock", (0.2, 1.5)),
    "silent_bus": lambda rng: bus_event(rng, "silent", (0.5, 20)),
}
SPOILERS: dict[str, Callable[[Random], Json]] = {
    "fog": lambda rng: {"fog_m": rng.uniform(20, 50)},
    "mist": lambda rng: {"fog_m": rng.uniform(100, 300)},
    "rain": lambda rng: {"rain": rng.uniform(0.3, 1)},
    "film": lambda rng: patch(rng, (40, 120), passes=rng.uniform(0.3, 0.6)),
    "mud": lambda rng: patch(rng, (5, 20)),
    "smear": lambda rng: patch(rng, (20, 60), low_deg=rng.uniform(-12, -4)),
    "dead_lasers": lambda rng: {"lidar.dead_lasers": [{"ring": it} for it in rng.sample(range(14, 28), 5)]},
    "weak": lambda rng: {"lidar.power": rng.uniform(0.3, 0.6)},
    "tall_rider": lambda rng: {"bike.rider_height_m": rng.uniform(1.9, 2.05)},
    "passenger": lambda rng: {"bike.passenger_height_m": rng.uniform(1.8, 2.05)},
    "imu_slip": lambda rng: slip(rng, "imu"),
    "lidar_slip": lambda rng: slip(rng, "lidar"),
    "uncalibrated": uncalibrated,
    **WHEEL_SPOILERS,
}
MILD_SPOILERS = ("mist", "rain", "film", "weak", "passenger", "uncalibrated")  # they leave 20 m ahead


def draw_road(rng: Random, ridden_m: float) -> Json:
    """A bend, if any, ends 100 m before the car, which is then in plain view."""
    segments: list[Json] = [{"length_m": START_M + ridden_m + 200}]
    if ridden_m > 160 and rng.random() < 0.35:
        radius_m, bend_m = rng.uniform(250, 900), ridden_m - 120
        segments = [{"length_m": START_M + 20},
                    {"radius_m": radius_m, "turn_deg": rng.choice([-1, 1]) * math.degrees(bend_m / radius_m)},
                    {"length_m": 300}]
    return {"lanes": 2, "shoulder_m": 0.3, "segments": segments, "hills_m": rng.choice([0, 0, 1.5])}


def draw(number: int) -> Draw:
    rng = Random(number)
    road = rng.choice([*HARD_ROADS, *HARD_ROADS, "street", "street", "street"])
    start = rng.choice(["rest", "motion"] + ["village"] * (road != "street"))
    spoiler = rng.choice(["imu_slip", *SPOILERS]) if rng.random() < 0.5 else "none"
    imu = rng.random() < 0.7 or spoiler == "imu_slip"
    wheel = rng.random() < 0.4 or spoiler in WHEEL_SPOILERS
    pace, duration_s = draw_pace(rng, start == "rest", (8, 17) if road == "street" else (14, 36))
    ridden_m = pace.ridden_m(duration_s + LAST_GAP_S)

    roadside = rng.choice(list(ROADSIDES)) if road == "convoy" else road
    scenery = ROADSIDES[roadside](rng)
    if start == "village" and roadside != "street":
        scenery = [{**row, "at_m": START_M + 50, "to_m": START_M + ridden_m + 200} for row in scenery]
        scenery += [{**row, "at_m": 0, "to_m": START_M + 40} for row in street(rng)]
    scene = {
        "duration_s": duration_s, "road": draw_road(rng, ridden_m), "scenery": scenery,
        "bike": {"at_m": START_M, "offset_m": LANE_M, "speed_mps": pace.first_mps, "moves": pace.moves,
                 "wander_m": rng.uniform(0, 0.25), "shake": rng.uniform(0.5, 2)},
        "actors": [{"class": "car", "at_m": START_M + ridden_m + 3.5, "offset_m": LANE_M},
                   *(convoy(rng, pace) if road == "convoy" else [])],
        "imu.present": imu,
        "can": {"present": wheel, "wheel_scale": rng.choice([0.97, 1.03]), "crown": rng.uniform(0.1, 0.3)},
        **(SPOILERS[spoiler](rng) if spoiler != "none" else {})}
    return Draw(number, road, start, spoiler, imu, wheel, scene)
