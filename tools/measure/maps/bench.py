"""Simulates rides, and streams them into `pillion map` and `pillion replay`."""
import contextlib
import json
import math
import pathlib
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

Json = dict[str, Any]

# Beside a road of one lane each way.
SCENERY: list[Json] = [
    {"kind": "pole", "offset_m": 6, "both_sides": True},
    {"kind": "tree", "offset_m": 10, "share": 0.4, "scatter_m": 3, "both_sides": True},
    {"kind": "building", "offset_m": 19, "share": 0.75, "scatter_m": 6, "both_sides": True},
]
PARKED: Json = {"kind": "parked_car", "offset_m": 4.7, "share": 0.4, "both_sides": True}


@dataclass
class Bench:
    pillion: pathlib.Path
    folder: pathlib.Path
    seed: int

    @contextlib.contextmanager
    def piped(self, ride: list[str], command: list[str],
              under: tuple[str, ...] = ()) -> Iterator["subprocess.Popen[bytes]"]:
        """Streams a simulated ride into a command. The truth goes to truth.jsonl."""
        truth = self.folder / "truth.jsonl"
        simulate = [str(self.pillion), "sim", *ride, "--out", "-", "--truth", str(truth)]
        with subprocess.Popen(simulate, stdout=subprocess.PIPE) as source, \
                subprocess.Popen([*under, str(self.pillion), *command], stdin=source.stdout,
                                 stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            assert source.stdout and process.stderr
            source.stdout.close()
            yield process
            messages = process.stderr.read().decode()
        if source.returncode or process.returncode:
            sys.exit(f"pillion sim {' '.join(ride)} | pillion {' '.join(command)} failed\n{messages}")

    def scene(self, name: str, content: Json) -> str:
        """JSON is YAML too."""
        path = self.folder / f"{name}.yaml"
        path.write_text(json.dumps(content))
        return str(path)

    def survey(self, scene: str, seed: int, *options: str) -> pathlib.Path:
        path = self.folder / f"{pathlib.Path(scene).stem}-{seed}.map"
        if not path.exists():
            ride = [scene, "--seed", str(seed), "--pass", "0", *options]
            with self.piped(ride, ["map", "-", "--out", str(path)]) as run:
                assert run.stdout
                run.stdout.read()
        return path

    def replay(self, ride: list[str], prior: pathlib.Path) -> list[Json]:
        with self.piped(ride, ["replay", "-", "--map", str(prior)]) as run:
            return [json.loads(line) for line in run.stdout or []]

    def truth(self) -> list[Json]:
        """Of the latest ride."""
        return [json.loads(line) for line in (self.folder / "truth.jsonl").read_text().splitlines()]

    def positions(self, reports: list[Json]) -> tuple[Any, Any]:
        """Where the latest ride's reports say it is on the map, and where it truly was."""
        truth = self.truth()
        times, tyres = [row["t"] for row in truth], np.array([row["ego"]["tyres"] for row in truth])
        found = [r for r in reports if r["ego"]["map"] and times[0] <= r["t"] <= times[-1]]
        said = np.array([[r["ego"]["map"][axis] for axis in "xyz"] for r in found]).reshape(-1, 3)
        return said, np.stack([np.interp([r["t"] for r in found], times, axis) for axis in tyres.T], axis=1)


def found_after_s(reports: list[Json]) -> float:
    """From the start of the first sweep."""
    times = (r["t"] - reports[0]["t"] + 0.1 for r in reports if r["status"]["localisation"] == "on_map")
    return float(next(times, math.inf))


def on_map(reports: list[Json]) -> int:
    return sum(report["status"]["localisation"] == "on_map" for report in reports)
