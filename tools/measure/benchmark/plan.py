"""What is measured, on which rides, and for how long."""
import pathlib
import shutil
from typing import NamedTuple

from . import release, replay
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


FULL, QUICK = Effort(None, 3, 30, 200), Effort(15, 1, 8, 60)


def scene_words(scene: str, effort: Effort) -> list[Word]:
    say(f"{scene}: simulating and mapping")
    return [scene, "--duration", effort.duration_s] if effort.duration_s else [scene]


def map_of(shop: Workshop, words: list[Word]) -> pathlib.Path:
    survey = shop.simulate(words, 0)
    path, _ = shop.map_survey(survey)
    shutil.rmtree(survey)
    return path


def measure_scene(shop: Workshop, old_shop: Workshop, scene: str, effort: Effort) -> Scene:
    """Each build rides on the map that it made itself."""
    words = scene_words(scene, effort)
    survey = shop.simulate(words, 0)
    labels = read_lines(survey / "truth.jsonl")
    ridden_s = labels[-1]["t"] - labels[0]["t"]
    _, half_s = shop.map_survey(survey, "--to", ridden_s / 2)
    map_path, whole_s = shop.map_survey(survey)
    old_map, _ = old_shop.map_survey(survey)
    shutil.rmtree(survey)
    ride = Ride(scene, shop.simulate(words, 1), map_path)

    say(f"{scene}: timing this build, the release and PCL")
    sweeps = len(read_lines(ride.truth))
    on_map = release.race((shop, ride), (old_shop, ride._replace(map=old_map)), effort.repeats)
    score, pcl = replay.score(shop, ride, max(sweeps // effort.pcl_sweeps, 1)), time_pcl(shop, ride)
    bare = ride._replace(map=None)
    no_map = release.race((shop, bare), (old_shop, bare), effort.repeats)
    say(f"{scene}: live")
    live = measure_live(shop, ride, min(effort.live_sweeps, sweeps * 3 // 4))
    measured = Scene(on_map, no_map, score, worst_stretch_error_m(ride), pcl, live,
                     [(ridden_s / 2, half_s), (ridden_s, whole_s)])
    shutil.rmtree(ride.folder)
    return measured


def measure(shop: Workshop, old_shop: Workshop, scenes: list[str], effort: Effort, long: bool) -> Results:
    results = Results({scene: measure_scene(shop, old_shop, scene, effort) for scene in scenes})
    for name in STRESS:
        words = scene_words(f"stress/{name}", effort)
        map_path = map_of(shop, words)
        ride = Ride(name, shop.simulate(words, 1), map_path)
        results.stress[name] = replay.median_stages([replay.run_stages(shop, ride, ride.folder)
                                                     for _ in range(effort.repeats)])
        results.stress_mb[name] = release.replay_usage(shop, ride).peak_mb
        shutil.rmtree(ride.folder)
    if long:
        map_path = map_of(shop, ["loop"])
        for minutes in LONG_MINUTES:
            say(f"loop: {minutes} minutes")
            results.long_rides_mb[minutes] = replay.long_ride_peak_mb(shop, map_path, minutes)
    return results
