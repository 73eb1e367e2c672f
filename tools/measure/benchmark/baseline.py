"""Pose errors, and PCL's NDT on a sample of the sweeps that pillion has just replayed, on the same map."""
import math
import sys
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from .workshop import Json, Ride, Workshop, read_lines, run

Array = NDArray[np.float64]
STRETCH_M = 400


class Baseline(NamedTuple):
    sweeps: int
    mean_ms: float
    iterations: float
    error_m: float
    our_error_m: float  # on the same sweeps


def lidar_at(bike: Json, report: Json) -> Array:
    """x, y, z and yaw, in the frame in which the bike's place is given."""
    ahead, left, up = report["ego"]["lidar"]
    c, s = math.cos(bike["yaw"]), math.sin(bike["yaw"])
    return np.array([bike["x"] + c * ahead - s * left, bike["y"] + s * ahead + c * left, bike["z"] + up,
                     bike["yaw"]])


def lidar_on_map(report: Json) -> Array:
    return lidar_at(report["ego"]["map"], report)


def aligned_error_m(found: Array, true: Array) -> float:
    """The mean distance after one rigid alignment."""
    found, true = found - found.mean(axis=0), true - true.mean(axis=0)
    u, _, vt = np.linalg.svd(found.T @ true)
    rotation = u @ np.diag([1, 1, np.linalg.det(u @ vt)]) @ vt
    return float(np.linalg.norm(found @ rotation - true, axis=1).mean())


def true_positions(ride: Ride, times: list[float]) -> Array:
    labels = read_lines(ride.truth)
    path = CubicSpline([line["t"] for line in labels], [[line["ego"][k] for k in "xyz"] for line in labels])
    return np.asarray(path(times))


def worst_stretch_error_m(ride: Ride) -> float:
    """pillion's error over the worst STRETCH_M of the whole replay, aligned alone."""
    reports = [report for report in read_lines(ride.folder / "reports.jsonl") if report["status"]["valid"]]
    found = np.array([lidar_at(report["ego"], report)[:3] for report in reports])
    true = true_positions(ride, [report["t"] for report in reports])
    ridden_m = np.cumsum(np.linalg.norm(np.diff(true, axis=0, prepend=true[:1]), axis=1))
    starts_m = ridden_m[ridden_m <= max(ridden_m[-1] - STRETCH_M, 0)]
    stretches = ((ridden_m >= start_m) & (ridden_m <= start_m + STRETCH_M) for start_m in starts_m)
    return max(aligned_error_m(found[stretch], true[stretch]) for stretch in stretches)


def time_pcl(shop: Workshop, ride: Ride) -> Baseline:
    """PCL starts from pillion's last two poses carried on, and is handed sweeps de-skewed and levelled."""
    reports = {report["seq"]: report for report in read_lines(ride.folder / "reports.jsonl")}
    sample = [seq for seq in sorted(int(path.stem) for path in ride.folder.glob("*.pcd"))
              if all(reports[seq - age]["ego"]["map"] for age in (1, 2))]
    if len(sample) < 4:
        sys.exit(f"tools/bench: {ride.name}: pillion was on the map for only {len(sample)} sampled sweeps")
    guesses = ""
    for seq in sample:
        x, y, z, yaw = 2 * lidar_on_map(reports[seq - 1]) - lidar_on_map(reports[seq - 2])
        ego = reports[seq]["ego"]
        words = [x, y, z, yaw - ego["yaw"], *lidar_at(ego, reports[seq])[:3], ride.folder / f"{seq}.pcd"]
        guesses += " ".join(map(str, words)) + "\n"

    cloud = shop.scratch / "map.pcd"
    run(shop.pillion, "export", str(ride.map), "--out", cloud)
    answers = np.loadtxt(run(shop.bin / "bench-pcl", cloud, input=guesses).splitlines())
    true = true_positions(ride, [reports[seq]["t"] for seq in sample])
    ours = np.array([lidar_on_map(reports[seq])[:3] for seq in sample])
    return Baseline(len(sample), float(answers[:, 3].mean()), float(answers[:, 4].mean()),
                    aligned_error_m(answers[:, :3], true), aligned_error_m(ours, true))
