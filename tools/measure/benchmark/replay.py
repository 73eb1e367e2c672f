"""Time, memory and accuracy of replays."""
import json
import pathlib
import subprocess
import sys

import numpy as np
from numpy.typing import NDArray

from .workshop import ROOT, Json, Ride, Word, Workshop, run

LOCALISATION = ("decode", "ego", "locate")
Stages = dict[str, NDArray[np.float64]]  # CPU ms by sweep, with the sums "localisation" and "whole"


def run_stages(shop: Workshop, ride: Ride, out: pathlib.Path, *words: Word) -> Stages:
    """Leaves reports.jsonl in `out`."""
    on_map = ["--set", f"map.file={ride.map}"] if ride.map else []
    names, *rows = run(shop.bin / "bench-stages", ride.capture, *on_map, "--out", out, *words,
                       *shop.settings).splitlines()
    table = np.loadtxt(rows, ndmin=2)
    stages = dict(zip(names.split(), table.T))
    return stages | {"localisation": np.sum([stages[name] for name in LOCALISATION], axis=0),
                     "whole": table.sum(axis=1)}


def median_stages(runs: list[Stages]) -> Stages:
    """A replay does the same work each time, so each sweep's median drops only interference."""
    return {name: np.median([stages[name] for stages in runs], axis=0) for name in runs[0]}


def score(shop: Workshop, ride: Ride, sample_every: int) -> Json:
    """Leaves reports.jsonl, and a sample of the sweeps, in the ride's folder."""
    run_stages(shop, ride, ride.folder, "--sample-every", sample_every)
    figures: Json = json.loads(run(sys.executable, ROOT / "tools/score", "--json", ride.truth,
                                   ride.folder / "reports.jsonl"))
    return figures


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
