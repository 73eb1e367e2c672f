"""Time, memory and accuracy of replays."""
import json
import pathlib
import subprocess
import sys
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .workshop import ROOT, Json, Ride, Word, Workshop, run

LOCALISATION = ("decode", "ego", "locate")


class Timing(NamedTuple):
    stages_ms: dict[str, NDArray[np.float64]]  # by sweep, with the sums "localisation" and "whole"
    score: Json


def time_stages(shop: Workshop, ride: Ride, repeats: int, sample_every: int) -> Timing:
    """A replay does the same work each time, so each sweep's median over the repeats drops only interference.

    Leaves reports.jsonl, and the sample of sweeps, in the ride's folder."""
    runs = []
    for repeat in range(repeats):
        sampling: list[Word] = ["--sample-every", sample_every] if sample_every and repeat == 0 else []
        names, *rows = run(shop.bin / "bench-stages", ride.capture, "--set", f"map.file={ride.map}",
                           "--out", ride.folder, *sampling, *shop.settings).splitlines()
        runs.append(np.loadtxt(rows, ndmin=2))
    stages = dict(zip(names.split(), np.median(runs, axis=0).T))
    sums = {"localisation": np.sum([stages[name] for name in LOCALISATION], axis=0),
            "whole": np.median(np.sum(runs, axis=2), axis=0)}
    score = run(sys.executable, ROOT / "tools/score", "--json", ride.truth, ride.folder / "reports.jsonl")
    return Timing(stages | sums, json.loads(score))


def peak_mb(shop: Workshop, ride: Ride) -> float:
    return shop.metered(shop.pillion, "replay", ride.capture, "--map", ride.map, "--out", "/dev/null",
                        *shop.settings).peak_mb


def long_ride_peak_mb(shop: Workshop, map_path: pathlib.Path, minutes: int) -> float:
    """Laps of the circuit, through a pipe: an hour of packets would take 8 GB of disk."""
    scene = f"duration_s: {60 * minutes}, traffic.cars: {10 * minutes}, traffic.pedestrians: {3 * minutes}"
    laps = [str(shop.pillion), "sim", "loop", "--with", scene, "--out", "-"]
    with subprocess.Popen(laps, stdout=subprocess.PIPE) as source:
        usage = shop.metered(shop.pillion, "replay", "-", "--map", map_path, "--out", "/dev/null",
                             *shop.settings, stdin=source.stdout)
    if source.returncode:
        sys.exit("tools/bench: the simulator failed")
    return usage.peak_mb
