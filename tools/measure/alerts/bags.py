"""Sorts the sweeps of a ride into bags for fitting.py, by what a warning in each would have been."""
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .fitting import Bag, read_weights
from .ground_truth import SLACK_M, Json, Ride
from .rides import read_lines
from .sketch import Conflict
from .verdict import EARLIEST_S, OTHER, SWEEP_S, USELESS_S, deadline

LATE_S = 1.1  # after the deadline; later sweeps are nearly all sure, and teach nothing
FAINT = -0.55  # of the ground `critical`: about a seventh of the futures


def weighed(folder: Path) -> Iterator[tuple[float, Json, list[float]]]:
    """The time, the track and its grounds, wherever a warning was weighed."""
    weights = read_weights()
    for report in read_lines(folder / "reports.jsonl"):
        for track in report["tracks"]:
            if terms := track["evidence"].get("warn"):
                yield report["t"], track, [terms[name] / weight for name, weight in weights.items()]


def of_conflict(folder: Path, conflict: Conflict, impact_s: float | None, minor: bool) -> list[Bag]:
    if impact_s is None:
        return [Bag("twin", np.array([grounds for _, _, grounds in weighed(folder)]), minor)]
    frames = read_lines(folder / "truth.jsonl")
    ride, due_s = Ride(frames), deadline(conflict, impact_s, frames)
    clock_s, last_s = frames[0]["t"] - frames[0]["scene_t"], impact_s - USELESS_S
    if due_s > last_s:
        return []
    rows = [(t - clock_s, grounds) for t, track, grounds in weighed(folder)
            if ride.thing_under(ride.frame_at(t), track) == OTHER]
    first_s = impact_s - EARLIEST_S
    spans = {"early": (0, first_s), "in time": (first_s, due_s + SWEEP_S),
             "at all": (first_s, min(due_s + LATE_S, last_s))}
    return [Bag(role, np.array([grounds for t, grounds in rows if begin < t <= end]), minor)
            for role, (begin, end) in spans.items()]


def is_threat(ride: Ride, t: float, track: Json) -> bool:
    frame = ride.frame_at(t)
    number = ride.thing_under(frame, track)
    kind = "rear" if track["x"] < -track["length"] else "forward"
    return number is not None and ride.ttc(frame, kind, ride.things[frame][number], SLACK_M) <= EARLIEST_S


def of_ordinary_ride(folder: Path, ride: Ride) -> list[Bag]:
    """A bag for each track, without the sweeps in which it was a threat indeed."""
    critical = list(read_weights()).index("critical")
    by_track = defaultdict(list)
    for t, track, grounds in weighed(folder):
        if grounds[critical] < FAINT or not is_threat(ride, t, track):
            by_track[track["id"]].append(grounds)
    return [Bag("ordinary", np.array(rows)) for rows in by_track.values()]
