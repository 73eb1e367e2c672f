"""Scores a replay with tools/score, and keeps what the experiments need besides its figures."""
import math
import types
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]
Array = NDArray[np.float64]

CHI_SQUARED_95 = -2 * math.log(0.05)  # with two degrees of freedom
FORESIGHT_S = 2.5  # as far ahead as a warning is due

# The scorer is a program, and has no .py to import it by.
score = types.ModuleType("score")
SourceFileLoader("score", str(Path(__file__).resolve().parents[2] / "score")).exec_module(score)


class Pose(NamedTuple):
    """The LiDAR's position in one sweep, and the bike's speed."""
    true: tuple[float, float, float]
    told: tuple[float, float, float]
    on_map: tuple[float, float, float] | None
    speed_error: float


class Look(NamedTuple):
    """A moving road user in one sweep."""
    range_m: float
    points: int
    track: int | None


@dataclass
class Outcome:
    cpu_s: float
    sweeps: int
    count: Counter[str] = field(default_factory=Counter)
    errors: dict[str, Array] = field(default_factory=dict)
    poses: list[Pose] = field(default_factory=list)
    looks: dict[tuple[int, str], list[Look]] = field(default_factory=lambda: defaultdict(list))
    frames: list[Json] = field(default_factory=list)
    messages: list[Json] = field(default_factory=list)


def inside_ellipse(error: tuple[float, float], covariance: list[float]) -> bool:
    (x, y), (xx, xy, yy) = error, covariance
    determinant = xx * yy - xy * xy
    return determinant > 0 and (yy * x * x - 2 * xy * x * y + xx * y * y) / determinant <= CHI_SQUARED_95


def lies_on(o: Json, place: tuple[float, float], lag: float) -> bool:
    along, across = score.rotate(*score.offset(o, place, lag), -o["heading"])
    return bool(abs(along) <= o["length"] / 2 + score.PAD_M and abs(across) <= o["width"] / 2 + score.PAD_M)


def lidar_on_map(ego: Json) -> tuple[float, float, float] | None:
    if not ego["map"]:
        return None
    x, y = score.rotate(*ego["lidar"][:2], ego["map"]["yaw"])
    return ego["map"]["x"] + x, ego["map"]["y"] + y, ego["map"]["z"] + ego["lidar"][2]


class Observer(score.Tally):  # type: ignore[name-defined,misc]
    """Looks over the scorer's shoulder, so that both pair the same reports and labels."""

    def __init__(self, outcome: Outcome, frames: list[Json]) -> None:
        super().__init__()
        self.outcome = outcome
        self.times = np.array([frame["t"] for frame in frames])
        self.ridden = [frame["ego"].get("tyres", (frame["ego"]["x"], frame["ego"]["y"])) for frame in frames]

    def add_tracks(self, frame: Json, message: Json, pose: Array, lag: float, *rest: Any) -> Any:
        ego = message["ego"]
        self.outcome.poses.append(Pose((pose[0], pose[1], pose[2]), (ego["x"], ego["y"], ego["z"]),
                                       lidar_on_map(ego), ego["speed"] - frame["ego"].get("speed", math.nan)))
        tracks = [track for track in message["tracks"] if track["moving"]]
        places = [pose[:2] + score.rotate(track["x"], track["y"], pose[5]) for track in tracks]
        movers = [o for o in frame["objects"] if o["allowed"]]
        held = {o["id"]: tracks[j]["id"] for j, o in score.assign(movers, places, lag).items()}
        for o in movers:
            range_m = math.hypot(o["x"] - frame["ego"]["x"], o["y"] - frame["ego"]["y"])
            self.outcome.looks[o["id"], o["class"]].append(Look(range_m, o["points"], held.get(o["id"])))
        self.add_standing(frame, message, pose, lag)
        self.add_foresight(frame, message, pose)
        return super().add_tracks(frame, message, pose, lag, *rest)

    def add_foresight(self, frame: Json, message: Json, pose: Array) -> None:
        """How far the path lies from where the bike really went."""
        later = int(np.searchsorted(self.times, frame["t"] + FORESIGHT_S))
        if later == len(self.times) or len(message["path"]) < 2:
            return
        went = score.rotate(self.ridden[later][0] - pose[0], self.ridden[later][1] - pose[1], -pose[5])
        path = np.array(message["path"]) - message["ego"]["lidar"][:2] - went
        legs = np.diff(path, axis=0)
        shares = np.clip(-(path[:-1] * legs).sum(1) / np.maximum((legs * legs).sum(1), 1e-9), 0, 1)
        self.errors["path_m"].append(np.hypot(*(path[:-1] + shares[:, None] * legs).T).min())

    def add_standing(self, frame: Json, message: Json, pose: Array, lag: float) -> None:
        tracks, path = message["tracks"], np.array(message["path"] or [(0, 0)]) - message["ego"]["lidar"][:2]
        path = np.vstack([path, *(np.linspace(a, b, 6) for a, b in zip(path, path[1:]))])
        places = [pose[:2] + score.rotate(track["x"], track["y"], pose[5]) for track in tracks]
        owners = score.assign([dict(o, due=True) for o in frame["objects"]], places, lag)
        listed = {o["id"] for o in owners.values()}
        for o in frame["objects"]:
            at = score.rotate(o["x"] - pose[0], o["y"] - pose[1], -pose[5])
            if (o["class"] in ("car", "truck") and score.speed(o) < 0.2 and o["points"] >= 30
                    and 3 < at[0] < 30 and np.hypot(*(path - at).T).min() < 6):
                self.count["standing_due"] += 1
                self.count["standing_listed"] += o["id"] in listed
        for j, track in enumerate(tracks):
            beside = np.hypot(*(path - (track["x"], track["y"])).T).min() > 1.2 + track["width"] / 2
            if not track["moving"] and beside and score.in_view(frame, places[j], 0.05):
                self.count["standing_tracks"] += 1
                self.count["standing_right"] += j in owners

    def add_errors(self, o: Json, track: Json, miss: tuple[float, float], yaw: float, near: bool) -> None:
        vx, vy = score.rotate(o["vx"], o["vy"], -yaw)
        inside = inside_ellipse((track["vx"] - vx, track["vy"] - vy), track["velocity_cov"])
        for group in ("all", o["class"]):
            self.count[f"velocities_{group}"] += 1
            self.count[f"inside_{group}"] += inside
        super().add_errors(o, track, miss, yaw, near)


def score_replay(truth: Path, reports: Path, cpu_s: float, keep: bool = False) -> Outcome:
    frames, messages = score.read_lines(truth), score.read_lines(reports)
    observer = Observer(Outcome(cpu_s, len(messages)), frames)
    observer.add_run(frames, messages)
    if keep:
        observer.outcome.frames, observer.outcome.messages = frames, messages
    observer.outcome.count = observer.count
    observer.outcome.errors = {name: np.array(values, float) for name, values in observer.errors.items()}
    return observer.outcome


def pooled(outcomes: Iterable[Outcome]) -> dict[str, float]:
    """The scorer's figures over several replays, and a few more."""
    tally, cpu_s, sweeps = score.Tally(), 0.0, 0
    for outcome in outcomes:
        tally.count.update(outcome.count)
        for name, values in outcome.errors.items():
            tally.errors[name].extend(values)
        cpu_s, sweeps = cpu_s + outcome.cpu_s, sweeps + outcome.sweeps
    figures: dict[str, float] = tally.figures()
    count, users = tally.count, figures["road_users"]
    return {**figures,
            "path_m": score.ratio(sum(tally.errors["path_m"]), len(tally.errors["path_m"])),
            "cpu_ms": score.ratio(1000 * cpu_s, sweeps),
            "standing_listed": score.ratio(100 * count["standing_listed"], count["standing_due"]),
            "standing_right": score.ratio(100 * count["standing_right"], count["standing_tracks"]),
            "missed_per_100": score.ratio(100 * figures["missed"], users),
            "false_per_100": score.ratio(100 * figures["false_tracks"], users),
            **{f"inside_{group}": score.ratio(100 * count[f"inside_{group}"], count[f"velocities_{group}"])
               for group in ("all", "car", "truck", "two_wheeler", "pedestrian")}}
