"""What the ridden lines give: the path, and the call before a bend."""
import math
import random

import numpy as np

from measure.maps.bench import SCENERY, Bench, Json

GRAVITY_MPS2 = 9.81
AHEAD_S = 2.5
LEANING_RAD = math.radians(10)


def misses_m(reports: list[Json], truth: list[Json]) -> list[float]:
    """How far from each published path the bike passes AHEAD_S later. A bike that stands has no path."""
    times = [row["t"] for row in truth]
    poses = np.column_stack([np.array([row["ego"]["tyres"][:2] for row in truth]),
                             np.unwrap([row["ego"]["yaw"] for row in truth])])
    misses = []
    for report in reports:
        if report["ego"]["map"] and report["ego"]["speed"] > 2 and report["t"] + AHEAD_S < times[-1]:
            now, later = ([np.interp(report["t"] + dt, times, a) for a in poses.T] for dt in (0, AHEAD_S))
            there = complex(later[0] - now[0], later[1] - now[1]) * np.exp(-1j * now[2])
            path = np.array(report["path"]) @ [1, 1j]
            legs = np.diff(path)
            along = np.clip(((there - path[:-1]) / legs).real, 0, 1)
            misses.append(float(abs(path[:-1] + along * legs - there).min()))
    return misses


def winding_road(chance: random.Random) -> tuple[Json, float]:
    """The scene, and the speed at which its tightest bend takes 30 degrees of lean."""
    radii_m = [chance.uniform(35, 150) for _ in range(4)]
    segments: list[Json] = [{"length_m": 60}]
    for number, radius_m in enumerate(radii_m):
        segments += [{"radius_m": radius_m, "turn_deg": (-1) ** number * chance.uniform(25, 70)},
                     {"length_m": chance.uniform(5, 50)}]
    speed_mps = math.sqrt(GRAVITY_MPS2 * math.tan(math.radians(30)) * min(radii_m))
    return {"road": {"segments": segments, "hills_m": 2}, "scenery": SCENERY,
            "bike": {"speed_mps": speed_mps, "wander_m": 0.25}}, speed_mps


def paths(bench: Bench, count: int) -> bool:
    """The winding roads are ridden at another speed and offset than the surveys, and half in reverse."""
    def measure(scene: str, *options: str) -> tuple[list[float], int]:
        reports = bench.replay([scene, "--seed", str(bench.seed), *options], bench.survey(scene, bench.seed))
        calls = sum(alert["kind"] == "bend" for report in reports for alert in report["alerts"])
        return misses_m(reports, bench.truth()), calls

    found = {name: measure(name) for name in ("road", "fast")}
    chance, rides = random.Random(bench.seed), []
    for number in range(max(count // 10, 1)):
        scene, speed_mps = winding_road(chance)
        line = (f"bike.offset_m: {chance.uniform(-2.6, -0.9):.1f}, "
                f"bike.speed_mps: {speed_mps * chance.uniform(0.7, 1.05):.1f}")
        rides.append(measure(bench.scene(f"winding{number}", scene), "--with", line,
                             *["--reverse"] * (number % 2)))
    found[f"{len(rides)} winding roads"] = [m for ride in rides for m in ride[0]], sum(r[1] for r in rides)
    for name, (misses, calls) in found.items():
        print(f"paths: {name}: {np.percentile(misses, 95):.2f} m at the 95th percentile of {len(misses)} "
              f"reports; {calls} with a bend called")
    return all(np.percentile(misses, 95) <= 1 and calls == 0 for misses, calls in found.values())


def bends(bench: Bench, count: int) -> bool:
    """Each bend is surveyed at 20 degrees of lean, and then entered at a speed that needs 44 to 52."""
    chance, leads_s, errors = random.Random(bench.seed), [], []
    for number in range(max(count // 2, 1)):
        radius_m, side = chance.uniform(22, 90), chance.choice([-1, 1])
        ridden_m = radius_m + side * 1.75
        gentle_mps, limit_mps, fast_mps = (math.sqrt(GRAVITY_MPS2 * math.tan(math.radians(lean)) * ridden_m)
                                           for lean in (20, 40, chance.uniform(44, 52)))
        segments = [{"length_m": 5.5 * fast_mps},
                    {"radius_m": radius_m, "turn_deg": side * chance.uniform(35, 100)}, {"length_m": 20}]
        scene = bench.scene(f"bend{number}", {"road": {"segments": segments}, "scenery": SCENERY,
                                              "bike": {"speed_mps": gentle_mps, "wander_m": 0.25}})
        reports = bench.replay([scene, "--seed", str(bench.seed), "--duration", "6", "--with",
                                f"bike.speed_mps: {fast_mps:.1f}"], bench.survey(scene, bench.seed))
        leaning_s = next(row["t"] for row in bench.truth() if abs(row["ego"]["roll"]) > LEANING_RAD)
        calls = [(report["t"], alert) for report in reports for alert in report["alerts"]
                 if alert["kind"] == "bend" and alert["side"] == ("left" if side > 0 else "right")]
        leads_s.append(leaning_s - calls[0][0] if calls else -math.inf)
        errors += [abs(alert["advised_speed"] / limit_mps - 1) for _, alert in calls[:1]]
    in_time: int = sum(lead_s >= 2 for lead_s in leads_s)
    print(f"bends: {in_time} of {len(leads_s)} are called 2 s before the lean (median "
          f"{np.median(leads_s):.1f} s); the advised speed is within "
          f"{max(errors, default=math.nan):.0%} of the true one")
    return in_time >= 0.95 * len(leads_s)
