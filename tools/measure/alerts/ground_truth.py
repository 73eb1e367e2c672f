"""What threatened the bike, worked out from a ride's labels with the whole of its future known.

It shares nothing with the product: the path is the one ridden, and each road user goes where it went.
"""
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]
Array = NDArray[np.float64]

HALF_LENGTH_M, HALF_WIDTH_M = 1.3, 0.45
LIDAR_HEIGHT_M = 1.9
BLIND_X_M, BLIND_Y_M, PASSING_MPS = (-4.1, 0.0), (0.9, 3.4), 3.0
NEXT_LANE_M, HEADWAY_S = 4.4, 1.0
HORIZON_S, STEP_S = 6.0, 0.05
LOOK_M = 150.0
SLACK_M = 0.5  # a miss by less is worth an alert


class Place(NamedTuple):
    """A road user's box in coordinates along the path, from the bike, and to its left."""
    along: float
    left: float
    half_length: float
    half_width: float
    speed_along: float
    speed_left: float


def outline(thing: Json) -> Array:
    """Points round a box, close enough together to stand for it."""
    side = np.linspace(-0.5, 0.5, 25)
    half = np.full_like(side, 0.5)
    x = np.concatenate([side, side, half, -half]) * thing["length"]
    y = np.concatenate([half, -half, side, side]) * thing["width"]
    c, s = math.cos(thing["heading"]), math.sin(thing["heading"])
    return np.column_stack([thing["x"] + c * x - s * y, thing["y"] + s * x + c * y])


class Ride:
    """The labels of one ride. Frames are named by their index."""

    def __init__(self, frames: list[Json], leans: bool = True) -> None:
        self.frames = frames
        self.things = [{thing["id"]: thing for thing in frame["objects"]} for frame in frames]
        self.t = np.array([frame["t"] for frame in frames])
        x, y, self.roll, self.yaw = (np.array([frame["ego"][key] for frame in frames])
                                     for key in ("x", "y", "roll", "yaw"))
        aside = LIDAR_HEIGHT_M * np.sin(self.roll) * leans
        self.xy = np.column_stack([x - aside * np.sin(self.yaw), y + aside * np.cos(self.yaw)])
        velocity = np.gradient(self.xy, self.t, axis=0)
        self.speed = velocity[:, 0] * np.cos(self.yaw) + velocity[:, 1] * np.sin(self.yaw)
        self.ridden = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(self.xy, axis=0).T))])
        self._lay_path()

    def _lay_path(self) -> None:
        """The path at even steps, carried on beyond both ends of the ride as it was bending there."""
        self.station = np.arange(-LOOK_M, self.ridden[-1] + LOOK_M, 0.25)
        inside = np.clip(self.station, 0, self.ridden[-1])
        yaw = np.unwrap(self.yaw)
        self.direction = np.interp(inside, self.ridden, yaw)
        self.path = np.column_stack([np.interp(inside, self.ridden, column) for column in self.xy.T])
        for end, other, beyond in ((0, 3, self.station < 0), (-1, -4, self.station > self.ridden[-1])):
            span = self.ridden[end] - self.ridden[other]
            bend = (yaw[end] - yaw[other]) / span if abs(span) > 2 else 0.0
            extra = (self.station - inside)[beyond]
            chord, towards = extra * np.sinc(bend * extra / math.tau), yaw[end] + bend * extra / 2
            self.path[beyond] += np.column_stack([chord * np.cos(towards), chord * np.sin(towards)])
            self.direction[beyond] += bend * extra

    def frame_at(self, t: float) -> int:
        return int(np.abs(self.t - t).argmin())

    def to_bike(self, i: int, points: Array) -> Array:
        c, s = math.cos(self.yaw[i]), math.sin(self.yaw[i])
        return np.asarray((points - self.xy[i]) @ np.array([[c, -s], [s, c]]))

    def to_world(self, i: int, track: Json) -> Json:
        """A reported track, as a label."""
        c, s = math.cos(self.yaw[i]), math.sin(self.yaw[i])
        return dict(track, x=self.xy[i, 0] + c * track["x"] - s * track["y"],
                    y=self.xy[i, 1] + s * track["x"] + c * track["y"], heading=track["heading"] + self.yaw[i],
                    vx=c * track["vx"] - s * track["vy"], vy=s * track["vx"] + c * track["vy"])

    def thing_under(self, i: int, track: Json, pad: float = 1.5) -> int | None:
        """The id of the road user whose box is nearest to a track's centre, if any is within pad."""
        at, gaps = self.to_world(i, track), {}
        for number, thing in self.things[i].items():
            c, s = math.cos(thing["heading"]), math.sin(thing["heading"])
            dx, dy = at["x"] - thing["x"], at["y"] - thing["y"]
            gaps[number] = max(abs(c * dx + s * dy) - thing["length"] / 2,
                               abs(c * dy - s * dx) - thing["width"] / 2)
        return min((number for number in gaps if gaps[number] < pad), key=gaps.__getitem__, default=None)

    def place(self, i: int, thing: Json) -> Place:
        low, high = np.searchsorted(self.station, self.ridden[i] + np.array([-LOOK_M, LOOK_M]))
        offsets = np.array([thing["x"], thing["y"]]) - self.path[low:high]
        k = int(np.einsum("ij,ij->i", offsets, offsets).argmin())
        direction = self.direction[low + k]
        c, s = math.cos(direction), math.sin(direction)
        along, across = (abs(f(thing["heading"] - direction)) / 2 for f in (math.cos, math.sin))
        return Place(self.station[low + k] - self.ridden[i] + c * offsets[k, 0] + s * offsets[k, 1],
                     c * offsets[k, 1] - s * offsets[k, 0], along * thing["length"] + across * thing["width"],
                     across * thing["length"] + along * thing["width"], c * thing["vx"] + s * thing["vy"],
                     c * thing["vy"] - s * thing["vx"])

    def in_blind_spot(self, i: int, thing: Json, slack: float = 0) -> bool:
        x, y = self.to_bike(i, outline(thing)).T
        forwards = thing["vx"] * math.cos(self.yaw[i]) + thing["vy"] * math.sin(self.yaw[i])
        inside = (x > BLIND_X_M[0] - slack) & (x < BLIND_X_M[1] + slack) & \
            (abs(y) > BLIND_Y_M[0] - slack) & (abs(y) < BLIND_Y_M[1] + slack)
        return bool(inside.any() and thing["class"] != "pedestrian" and forwards > 0.2
                    and self.speed[i] - forwards <= PASSING_MPS + slack)

    def ttc_from_behind(self, i: int, thing: Json, within: float) -> float:
        """Rear gap over closing speed, for a vehicle whose near flank is within so far of the path."""
        at = self.place(i, thing)
        gap, closing = -at.along - at.half_length - HALF_LENGTH_M, at.speed_along - max(self.speed[i], 0)
        return float(gap / closing) if gap > 0 and closing > 0 and abs(at.left) - at.half_width < within \
            else math.inf

    def future(self, i: int, thing: Json) -> Iterator[tuple[float, Json]]:
        """Where it really went, and beyond its labels straight on."""
        k = i
        for ahead in np.arange(0, HORIZON_S, STEP_S):
            while k + 1 < len(self.t) and self.t[k + 1] <= self.t[i] + ahead \
                    and thing["id"] in self.things[k + 1]:
                k += 1
                thing = self.things[k][thing["id"]]
            past = self.t[i] + ahead - self.t[k]
            yield ahead, dict(thing, x=thing["x"] + past * thing["vx"], y=thing["y"] + past * thing["vy"])

    def ttc_ahead(self, i: int, thing: Json, slack: float = 0) -> float:
        """When the bike, keeping its speed along the path that it took, would touch the road user."""
        for ahead, later in self.future(i, thing):
            at = self.place(i, later)
            reach = at.half_length + HALF_LENGTH_M
            before = at.along - self.speed[i] * ahead
            if abs(at.left) - at.half_width < HALF_WIDTH_M + slack \
                    and -reach - self.speed[i] * STEP_S < before < reach:
                return float(ahead)
        return math.inf

    def ttc(self, i: int, kind: str, thing: Json, slack: float = 0) -> float:
        """The time to collision that an alert of this kind is about; 0 where mere presence counts."""
        if kind == "headway":
            at = self.place(i, thing)
            close = 0 < at.along - at.half_length - HALF_LENGTH_M < HEADWAY_S * self.speed[i]
            return 0 if close and abs(at.left) - at.half_width < HALF_WIDTH_M + slack else math.inf
        if kind == "blind_spot":
            return 0 if self.in_blind_spot(i, thing, slack) else math.inf
        if kind in ("closing", "rear"):
            within = NEXT_LANE_M if kind == "closing" else HALF_WIDTH_M
            return self.ttc_from_behind(i, thing, within + slack)
        return self.ttc_ahead(i, thing, slack)
