"""What is measured, on which rides, and for how long."""
import shutil
from typing import NamedTuple

from . import replay
from .baseline import time_pcl, worst_stretch_error_m
from .live import measure_live
from .tables import Results, Scene
from .workshop import Ride, Word, Workshop, read_lines, say

STRESS = ["crowd", "foliage", "dual"]
LONG_MINUTES = [6, 60]


class Effort(NamedTuple):
    duration_s: int | None  # None rides each scene to its end
    repeats: int
    pcl_sweeps: int
    live_sweeps: int


FULL, QUICK = Effort(None, 3, 30, 600), Effort(15, 1, 8, 60)


def prepare(shop: Workshop, scene: str, effort: Effort) -> tuple[Ride, list[tuple[float, float]]]:
    say(f"{scene}: simulating and mapping")
    words: list[Word] = [scene, "--duration", effort.duration_s] if effort.duration_s else [scene]
    map_path, mapping_s = shop.survey(words)
    return Ride(scene, shop.simulate(words, 1), map_path), mapping_s


def measure_scene(shop: Workshop, scene: str, effort: Effort) -> Scene:
    ride, mapping_s = prepare(shop, scene, effort)
    sweeps = len(read_lines(ride.truth))
    say(f"{scene}: replaying, and timing PCL")
    timing = replay.time_stages(shop, ride, effort.repeats, max(sweeps // effort.pcl_sweeps, 1))
    pcl, replay_mb = time_pcl(shop, ride), replay.peak_mb(shop, ride)
    say(f"{scene}: live")
    live = measure_live(shop, ride, min(effort.live_sweeps, sweeps * 3 // 4))
    measured = Scene(timing, worst_stretch_error_m(ride), pcl, live, replay_mb, mapping_s)
    shutil.rmtree(ride.folder)
    return measured


def measure(shop: Workshop, scenes: list[str], effort: Effort, long: bool) -> Results:
    results = Results({scene: measure_scene(shop, scene, effort) for scene in scenes})
    for name in STRESS:
        ride, _ = prepare(shop, f"stress/{name}", effort)
        results.stress[name] = replay.time_stages(shop, ride, effort.repeats, 0)
        shutil.rmtree(ride.folder)
    if long:
        map_path, _ = shop.survey(["loop"])
        for minutes in LONG_MINUTES:
            say(f"loop: {minutes} minutes")
            results.long_rides_mb[minutes] = replay.long_ride_peak_mb(shop, map_path, minutes)
    return results
