"""A short ride being drawn at random: the road, its surroundings, the bike and whom it meets.

Places count from the meeting: `along` from where the bike is at MEET_S, and `left` from the middle of its
lane. Everything is written for traffic that keeps right, and a third of the scenes are then mirrored.
"""
import math
import random
from dataclasses import dataclass
from typing import NamedTuple

from .ground_truth import HALF_LENGTH_M, Json

MEET_S, MEET_M, LANE_M = 5.5, 260.0, 3.5
SLOWEST_WEAVE_MPS = 7.5  # slower rides are between queues, which leave no room
MIRRORED = {"offset_m", "heading_deg", "turn_deg", "shift_m"}
BENDS = ("random", "none", "ahead")  # half of the rides are in one; no ride; one begins at every meeting


class Body(NamedTuple):
    model: str
    length: float
    width: float
    height: float

    @property
    def touching(self) -> float:
        """From its centre to the bike's, when they meet end to end."""
        return self.length / 2 + HALF_LENGTH_M


def mirror(value: object) -> object:
    if isinstance(value, list):
        return [mirror(item) for item in value]
    if isinstance(value, dict):
        return {key: -item if key in MIRRORED else mirror(item) for key, item in value.items()}
    return value


def change_speed(t_s: float, before: float, after: float, rate: float) -> Json:
    return {"t_s": t_s, "speed_mps": after, "over_s": max(abs(after - before) / rate, 0.1)}


@dataclass
class Conflict:
    scene: Json  # its first actor is the other road user
    begins_s: float  # when the threat begins
    before_impact: bool  # whether begins_s counts back from the impact, rather than from the scene's start

    def survey(self) -> Json:
        """An earlier ride down the middle of the same lane, dry and alone, that goes on past the meeting."""
        bike = self.scene["bike"]
        lane_m = (math.floor(bike["offset_m"] / LANE_M) + 0.5) * LANE_M
        return self.scene | {"rain": 0, "actors": [], "duration_s": MEET_S + 5.5, "bike": {
            "at_m": MEET_M, "when_s": MEET_S + 1, "offset_m": lane_m, "speed_mps": max(bike["speed_mps"], 6)}}


class Sketch:
    def __init__(self, seed: str, collides: bool, bends: str = "random", weaves: bool = False) -> None:
        self.rng = random.Random(seed)
        self.collides, self.bends, self.weaves = collides, bends, weaves
        self.left = self.between(-0.4, 0.4)  # of the bike
        self.speed = self.lane_m = self.kerb = 0.0
        self.begins_s, self.before_impact = 0.0, False
        self.scene: Json = {"rain": self.between(0.3, 1) * self.chance(0.2), "actors": []}

    def between(self, low: float, high: float) -> float:
        return self.rng.uniform(low, high)

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    def side(self) -> int:
        return self.rng.choice((-1, 1))

    def vehicle(self, trucks: float = 0.2, two_wheelers: float = 0.15) -> Body:
        u = self.between
        return self.rng.choices([Body("truck", u(7, 14), 2.5, u(3, 3.8)), Body("two_wheeler", 2.1, 0.8, 1.6),
                                 Body("car", u(3.8, 5.2), u(1.7, 1.95), u(1.4, 1.9))],
                                [trucks, two_wheelers, 1 - trucks - two_wheelers])[0]

    def person(self) -> Body:
        return Body("pedestrian", 0.5, 0.6, self.between(1.3, 1.9))

    def ride(self, slowest: float, fastest: float, lanes: int = 2, lane: int = 2, bends: bool = True) -> None:
        """Draws the bike's speed and the road. Lanes count from 1 at the road's middle."""
        self.speed = self.between(slowest, fastest)
        self.lane_m = -(lane - 0.5) * LANE_M
        self.kerb = -lanes * LANE_M - self.lane_m
        self.scene["road"] = {"lanes": lanes, "shoulder_m": 2.2, "hills_m": self.between(0, 2),
                              "segments": [{"length_m": 2 * MEET_M}]}
        self.scene["bike"] = {"at_m": MEET_M, "when_s": MEET_S, "offset_m": self.lane_m + self.left,
                              "speed_mps": self.speed, "wander_m": self.between(0, 0.2)}
        self.scene["scenery"] = self._surroundings(lanes * LANE_M + 2.2)
        if bends and self.bends == "ahead":
            self.bend(-self.between(5, 25), self.side())
        elif bends and self.bends == "random" and self.chance(0.5):
            self.bend(-self.between(3.5, 7) * max(self.speed, 8), self.side())

    def bend(self, along: float, side: int, fastest: float = 10) -> None:
        """Starts a bend there, which the bike and a vehicle of that speed can take."""
        radius = max(self.speed, fastest) ** 2 / self.between(0.8, 3.5)
        turn = min(math.degrees((90 - along) / radius), 200)
        self.scene["road"]["segments"] = [{"length_m": MEET_M + along},
                                          {"radius_m": radius, "turn_deg": side * turn}, {"length_m": 100}]

    def junction(self, along: float) -> None:
        self.scene["road"]["junctions"] = [{"at_m": MEET_M + along}]

    def _surroundings(self, edge: float) -> list[Json]:
        def row(kind: str, beyond: float, **more: float) -> Json:
            return {"kind": kind, "offset_m": edge + beyond, "both_sides": True, **more}
        town = [row("pavement", 1.5), row("pole", 0.4), row("tree", 4, share=0.35),
                row("building", self.between(11, 18), share=0.8, scatter_m=4)]
        country = [row("post", 0.5, every_m=25), row("tree", 6, share=0.6, scatter_m=12),
                   row("bush", 4, share=0.15, scatter_m=8)]
        rails = [row("guardrail", 0.3), row("pole", 1.2), row("tree", 8, share=0.6, scatter_m=8)]
        crossed = self.speed < 17
        return self.rng.choices([town, country, rails], [3, 2, 0] if crossed else [1, 2, 2])[0]

    def steer(self, *moves: Json, left: float | None = None, when_s: float = MEET_S) -> None:
        """Gives the bike moves. Before them it rides as if to be at the meeting, unless when_s is that."""
        bike = self.scene["bike"]
        bike.update(moves=list(moves), when_s=when_s, at_m=MEET_M - self.speed * (MEET_S - when_s))
        if left is not None:
            bike["offset_m"] = self.lane_m + left

    def add(self, body: Body, along: float, left: float, speed: float = 0, *moves: Json,
            heading: float = 0, when_s: float = MEET_S) -> None:
        """A road user that is at this place at when_s. Speed and heading are those before its moves."""
        self.scene["actors"].append({
            "class": body.model, "length_m": body.length, "width_m": body.width, "height_m": body.height,
            "dark": self.chance(0.2), "at_m": MEET_M + along, "offset_m": self.lane_m + left,
            "when_s": when_s, "speed_mps": speed, "heading_deg": heading, "moves": list(moves)})

    def begins_at(self, t_s: float) -> None:
        self.begins_s = t_s

    def begins_before_impact(self, span_s: float) -> None:
        self.begins_s, self.before_impact = span_s, True

    def finish(self) -> Conflict:
        self.scene["duration_s"] = MEET_S + 2.5
        if self.weaves and self.speed > SLOWEST_WEAVE_MPS and not self.scene["bike"].get("moves"):
            self.steer({"t_s": 0, "weave_m": self.between(0.2, 0.7), "period_s": self.between(2.5, 5),
                        "over_s": 12})
        scene = mirror(self.scene) if self.chance(1 / 3) else self.scene
        assert isinstance(scene, dict)
        return Conflict(scene, self.begins_s, self.before_impact)
