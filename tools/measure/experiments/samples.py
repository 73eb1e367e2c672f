"""Labels the tracks of a replay, for fitting the weights of the evidence."""
import math
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .scoring import Array, Json, lies_on, score

GROUPS = ("exists", "moves")
MOVING_MPS, STANDING_MPS = 0.5, 0.2  # between them the labels cannot tell
RIDDEN_THROUGH_M = 0.7
FLEETING_SWEEPS = 5
AMPLE_RETURNS = 1.3  # of that feature: two sightings with several times the returns of a dog

Weights = dict[str, dict[str, float]]  # by group, then by feature


class Samples(NamedTuple):
    """A row for each track in each sweep."""
    features: Array
    labels: Array
    weights: Array


class Labeller(score.Tally):  # type: ignore[name-defined,misc]
    """Looks over the scorer's shoulder, so that reports and labels are paired as it pairs them."""

    def __init__(self, frames: list[Json]) -> None:
        super().__init__()
        self.ridden = np.array([(frame["ego"]["x"], frame["ego"]["y"]) for frame in frames])
        self.rows: dict[str, list[tuple[int, bool, Json]]] = defaultdict(list)
        self.unlabelled: dict[int, list[Json]] = defaultdict(list)

    def was_ridden_through(self, place: tuple[float, float]) -> bool:
        return bool(np.hypot(*(self.ridden - place).T).min() < RIDDEN_THROUGH_M)

    def add_tracks(self, frame: Json, message: Json, pose: Array, lag: float, *_: Any) -> dict[int, int]:
        tracks = message["tracks"]
        places = [(pose[0] + x, pose[1] + y)
                  for x, y in (score.rotate(track["x"], track["y"], pose[5]) for track in tracks)]
        covered = {j for o in frame["objects"] if o["allowed"] for j, place in enumerate(places)
                   if lies_on(o, place, lag)}
        owners = score.assign([dict(o, due=True) for o in frame["objects"]], places, lag)
        for j, (track, place) in enumerate(zip(tracks, places)):
            owner = owners.get(j)
            if owner is None and (j in covered or score.unlabelled(frame, place)
                                  or not score.in_view(frame, place, 0.05)):
                continue
            speed = score.speed(owner) if owner else 0
            if not track["coasting"] and not STANDING_MPS <= speed < MOVING_MPS:
                self.rows["moves"].append((track["id"], speed >= MOVING_MPS, track["evidence"]["moves"]))
            if owner or (track["moving"] and track["coasting"]) or self.was_ridden_through(place):
                self.rows["exists"].append((track["id"], owner is not None, track["evidence"]["exists"]))
            else:
                self.unlabelled[track["id"]].append(track)
        return {}

    def add_fleeting(self, ample: float) -> None:
        """Scenery has no labels. But nothing stood where the bike rode or a lost mover coasted on, and what
        is gone within half a second was no solid body, unless it was set aside as scenery, or
        gave ample returns: then nobody knows."""
        known = {track for track, _, _ in self.rows["exists"]}
        self.rows["exists"] += [(track, False, sweep["evidence"]["exists"])
                                for track, life in self.unlabelled.items()
                                if len(life) < FLEETING_SWEEPS and track not in known
                                and all(sweep["evidence"]["exists"]["returns"] < ample for sweep in life)
                                and (life[-1]["coasting"] or not life[-1]["evidence"]["exists"]["settled"])
                                for sweep in life]


def label_replay(truth: Path, reports: Path, weights: Weights) -> dict[str, Samples]:
    """The replay lists doubtful tracks too, and was made with these weights."""
    frames = score.read_lines(truth)
    labeller = Labeller(frames)
    labeller.add_run(frames, score.read_lines(reports))
    labeller.add_fleeting(AMPLE_RETURNS * weights["exists"]["returns"])
    found = {}
    for group in GROUPS:
        rows, names = labeller.rows[group], weights[group]
        lives = Counter(track for track, _, _ in rows)
        features = np.array([[terms[name] / names[name] for name in names] for _, _, terms in rows])
        # The sweeps of one track say much the same.
        found[group] = Samples(features.reshape(len(rows), len(names)),
                               np.array([label for _, label, _ in rows], float),
                               np.array([1 / math.sqrt(lives[track]) for track, _, _ in rows]))
    return found


def joined(parts: list[Samples]) -> Samples:
    return Samples(*(np.concatenate(column) for column in zip(*parts)))
