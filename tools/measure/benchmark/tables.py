"""The results, as Markdown."""
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from .baseline import Baseline
from .live import Live
from .release import Race
from .replay import Stages
from .workshop import Json

MOST_MB = 24


@dataclass
class Scene:
    on_map: Race
    no_map: Race
    score: Json
    worst_stretch_m: float
    pcl: Baseline
    live: Live
    mapping_s: list[tuple[float, float]]  # ridden and spent, for half of the survey and for all


@dataclass
class Results:
    scenes: dict[str, Scene] = field(default_factory=dict)
    stress: dict[str, Stages] = field(default_factory=dict)
    stress_mb: dict[str, float] = field(default_factory=dict)
    long_rides_mb: dict[int, float] = field(default_factory=dict)  # by minutes


@dataclass
class Target:
    what: str
    at_least: bool
    bound: float
    values: dict[str, float]

    def met(self) -> bool:
        return all(v >= self.bound if self.at_least else v <= self.bound for v in self.values.values())


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def p99(values: Iterable[float]) -> float:
    return float(np.percentile(list(values), 99))


def spread(values: Iterable[float]) -> str:
    listed = list(values)
    return f"{np.mean(listed):.2f} / {p99(listed):.2f} / {max(listed):.2f}"


def stage_table(timings: dict[str, Stages]) -> str:
    return table(["CPU ms per sweep: mean / 99th percentile / worst", *timings],
                 ([stage, *(spread(stages[stage]) for stages in timings.values())]
                  for stage in next(iter(timings.values()))))


def races(scene: Scene) -> dict[str, Race]:
    return {"on a map": scene.on_map, "without": scene.no_map}


def release_table(scenes: dict[str, Scene]) -> str:
    return table(["This build / the release", "Whole replay, ms a sweep", "Worst sweep, ms", "Peak, MB"],
                 ([f"{name}, {how}", f"{ours.replay_ms:.2f} / {old.replay_ms:.2f}",
                   f"{ours.worst_ms:.1f} / {old.worst_ms:.1f}",
                   f"{ours.usage.peak_mb:.1f} / {old.usage.peak_mb:.1f}"]
                  for name, scene in scenes.items() for how, (ours, old) in races(scene).items()))


def scene_figures(scene: Scene) -> dict[str, str]:
    pcl, live, score = scene.pcl, scene.live, scene.score
    return {
        "Sweeps replayed": str(len(scene.on_map.ours.stages_ms["whole"])),
        "f1": f"{score['f1'] or 0:.3f}",
        "`ego_m` over the whole ride": f"{score['ego_m']:.3f}",
        "Sweeps in PCL's sample": str(pcl.sweeps),
        "PCL's alignment, mean ms": f"{pcl.mean_ms:.0f}",
        "PCL's iterations, mean": f"{pcl.iterations:.1f}",
        "Position error on the sample, cm: PCL": f"{100 * pcl.error_m:.1f}",
        "Position error on the sample, cm: pillion": f"{100 * pcl.our_error_m:.1f}",
        "Live, last packet to subscriber, ms": spread(live.delay_ms),
        "Live, of that within the daemon (`age_ms`)": spread(live.age_ms),
        "Meanwhile an idle thread woke late by, ms": spread(live.late_ms),
        "Mapping: seconds ridden, and of CPU": "{:.0f}, {:.1f}".format(*scene.mapping_s[-1]),
    }


def scene_table(scenes: dict[str, Scene]) -> str:
    columns = [scene_figures(scene) for scene in scenes.values()]
    return table(["Figure", *scenes], ([name, *(column[name] for column in columns)] for name in columns[0]))


def scene_targets(scene: Scene) -> list[tuple[str, bool, float, float]]:
    pcl_ms, stages = scene.pcl.mean_ms, scene.on_map.ours.stages_ms
    half, whole = (spent_s / ridden_s for ridden_s, spent_s in scene.mapping_s)
    against_release = [
        target for how, (ours, old) in races(scene).items() for target in (
            (f"Whole replay over the release's, {how}", False, 0.6, ours.usage.cpu_s / old.usage.cpu_s),
            (f"Worst sweep over the release's, {how}", False, 1.0, ours.worst_ms / old.worst_ms),
            (f"Whole replay, times as fast as PCL, {how}", True, 30.0, pcl_ms / ours.replay_ms))]
    return [
        *against_release,
        ("PCL's error beyond ours, m: a lost baseline is a slow one", False, 0.05,
         scene.pcl.error_m - scene.pcl.our_error_m),
        ("Localisation, times as fast as PCL", True, 100, pcl_ms / stages["localisation"].mean()),
        ("`ego_m` over the worst 400 m", False, 0.03, scene.worst_stretch_m),
        ("PCL's mean over our 99th percentile", True, 15, pcl_ms / p99(stages["whole"])),
        ("PCL's mean over our worst sweep", True, 8, pcl_ms / stages["whole"].max()),
        ("PCL's mean over the live delay's 99th percentile", True, 12, pcl_ms / p99(scene.live.delay_ms)),
        ("Peak memory of `pilliond`, MB", False, MOST_MB, scene.live.peak_mb),
        ("Peak memory of `pillion replay`, MB", False, MOST_MB,
         max(race.ours.usage.peak_mb for race in races(scene).values())),
        ("`pillion map`, times as fast as the ride", True, 10, 1 / whole),
        ("Its cost per second, whole survey over first half", False, 1.25, whole / half),
    ]


def targets(results: Results) -> list[Target]:
    found: dict[str, Target] = {}
    for name, scene in results.scenes.items():
        for what, at_least, bound, value in scene_targets(scene):
            found.setdefault(what, Target(what, at_least, bound, {})).values[name] = value
    listed = list(found.values())
    if results.stress:
        pcl_ms = float(np.mean([scene.pcl.mean_ms for scene in results.scenes.values()]))
        ratios = {name: pcl_ms / stages["whole"].mean() for name, stages in results.stress.items()}
        listed.append(Target("PCL's mean over our mean under stress", True, 8, ratios))
        listed.append(Target("Peak memory of a replay under stress, MB", False, MOST_MB, results.stress_mb))
    if results.long_rides_mb:
        peaks = results.long_rides_mb
        listed += [Target("Peak memory on laps of `loop`, MB", False, MOST_MB,
                          {f"{minutes} min": mb for minutes, mb in peaks.items()}),
                   Target("Its growth, MB", False, 0.5, {"loop": peaks[max(peaks)] - peaks[min(peaks)]})]
    return listed


def target_table(listed: list[Target]) -> str:
    return table(["Target", "Bound", "Measured", "Verdict"],
                 ([target.what, f"{'≥' if target.at_least else '≤'} {target.bound:g}",
                   ", ".join(f"{name} {value:.3g}" for name, value in target.values.items()),
                   "pass" if target.met() else "**miss**"] for target in listed))


def document(results: Results) -> str:
    parts = {"Targets": target_table(targets(results)),
             "Against the release": release_table(results.scenes),
             "Stages, on a map": stage_table({name: scene.on_map.ours.stages_ms
                                              for name, scene in results.scenes.items()}),
             "Baseline, delay and mapping": scene_table(results.scenes)}
    if results.stress:
        parts["Under stress"] = stage_table(results.stress)
    return "\n".join(f"### {title}\n\n{text}" for title, text in parts.items())
