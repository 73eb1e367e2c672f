"""The experiments on finding and following road users."""
import math
import re
import statistics
from collections.abc import Iterator

from . import manoeuvres
from .lab import DRIVES, ROOT, SCRIPTED, Failure, Lab, Report, Ride, Trial, as_options, run_program
from .scoring import Look, pooled, score
from .tables import Cell, cells, number, passes, quoted, table

SCENES = ("road", "campus", "fast")
PAPER_1 = ("--config", str(ROOT / "config/papers/1.yaml"))
METHODS = ("deskew.enabled", "subtract.enabled", "detect.occupancy_time", "detect.gap_fill",
           "corridor.enabled", "track.tracking_point", "detect.virtual_scan", "track.pe_cpd",
           "detect.static_map", "track.model_free")
DRIVE_FIGURES = ("f1", "f1_near", "f1_far", "class_right", "road_users", "missed", "false_tracks",
                 "id_switches", "delay_s", "position_m", "velocity_mps", "heading_deg")
HOLD_SWEEPS = 5
ONSET_DRAWS = 30

# The paper's four cases: de-skew, subtraction. Then its counts for each: correct, missed, false.
CASES = ((True, True), (True, False), (False, True), (False, False))
PUBLISHED = {"road": ((210, 1, 18), (210, 1, 34), (208, 3, 153), (209, 2, 40)),
             "campus": ((236, 1, 3), (235, 2, 8), (232, 5, 51), (232, 5, 25))}


def standard_rides(lab: Lab) -> dict[str, list[Ride]]:
    return {scene: lab.passes(scene, 3) for scene in SCENES}


def real_rides(lab: Lab) -> list[Ride]:
    if not lab.has_drives():
        raise Failure(f"the real drives are not in {lab.data}; give --data, or set PILLION_DATA")
    return [Ride(name) for name in DRIVES]


def paper1(lab: Lab) -> Report:
    """Paper 1's Tables 1 and 2 beside ours: de-skew and map subtraction, each on and off."""
    def switches(case: tuple[bool, bool]) -> tuple[str, ...]:
        return as_options(f"{key}=false" for key, on in zip(METHODS, case) if not on)

    rides = {"road": lab.passes("road", 3), "campus": lab.passes("campus", 5)}
    trials = {(scene, case): [lab.want(rides[scene], True, *base, *switches(case)) for base in (PAPER_1, ())]
              for scene in rides for case in CASES}

    def counts(group: list[Trial]) -> str:
        found = pooled(lab.results(group))
        return f"{found['road_users'] - found['missed']} / {found['missed']} / {found['false_tracks']}"

    def report(index: int, scene: str) -> str:
        return table(
            f"Paper 1's Table {index}: correct / missed / false tracks. Ours are {passes(len(rides[scene]))} "
            f"of `{scene}`, {lab.conditions()}; the paper's were counted on real rides.",
            ["Case", "De-skew", "Subtraction", "The paper", "Its methods alone", "The defaults"],
            ([i + 1, *("on" if on else "off" for on in case), " / ".join(map(str, PUBLISHED[scene][i])),
              *map(counts, trials[scene, case])] for i, case in enumerate(CASES)))

    return lambda: report(1, "road") + "\n\n" + report(2, "campus")


def real(lab: Lab) -> Report:
    """The four labelled drives."""
    names = DRIVE_FIGURES
    trials = lab.want(real_rides(lab), False)
    groups = {**{f"`{trial.ride.name}`": [trial] for trial in trials}, "Pooled": trials}
    return lambda: table(
        "The real drives, without a map.", ["Drive", *quoted(names)],
        ([name, *cells(pooled(lab.results(group)), names)] for name, group in groups.items()))


def with_and_without_map(lab: Lab) -> list[tuple[str, str, list[Trial]]]:
    groups = []
    for label, on_map in (("yes", True), ("no", False)):
        trials = {scene: lab.want(rides, on_map) for scene, rides in standard_rides(lab).items()}
        groups += [(f"`{scene}`", label, group) for scene, group in trials.items()]
        groups.append(("Pooled", label, sum(trials.values(), [])))
    return groups


def simulated(lab: Lab) -> Report:
    """Road, campus and fast, with the map and without."""
    names = ("f1", "f1_near", "f1_far", "class_right", "road_users", "id_switches", "velocity_mps")
    groups = with_and_without_map(lab)
    return lambda: table(
        f"{passes(len(groups[0][2]))} of each scene, {lab.conditions()}.",
        ["Scene", "Map", *quoted(names), "Missed per 100", "False tracks per 100"],
        ([scene, on_map, *cells(pooled(lab.results(group)), (*names, "missed_per_100", "false_per_100"))]
         for scene, on_map, group in groups))


def ellipse(lab: Lab) -> Report:
    """How often the true velocity lies inside the published 95% ellipse."""
    kinds = ("all", "car", "truck", "two_wheeler", "pedestrian")
    groups = with_and_without_map(lab)

    def shares(group: list[Trial]) -> list[str]:
        figures = pooled(lab.results(group))
        return [number(figures[f"inside_{kind}"], 1) for kind in kinds]

    return lambda: table(f"Per cent of true velocities inside the 95% ellipse, {lab.conditions()}.",
                         ["Scene", "Map", "All", *quoted(kinds[1:])],
                         ([scene, on_map, *shares(group)] for scene, on_map, group in groups))


def standing(lab: Lab) -> Report:
    """How many of the vehicles that stand near the path are listed, and how much else."""
    groups = {f"`{scene}`": lab.want(lab.passes(scene, 3), False) for scene in SCENES}
    groups["Simulated, pooled"] = sum(groups.values(), [])
    if lab.has_drives():
        groups["The real drives"] = lab.want(real_rides(lab), False)
    return lambda: table(
        f"Standing vehicles, without a map, {lab.conditions()}.",
        ["Rides", "Listed, %", "Standing tracks beside the path that are road users, %"],
        ([name, *cells(pooled(lab.results(group)), ("standing_listed", "standing_right"))]
         for name, group in groups.items()))


def onset(lab: Lab) -> Report:
    """How soon braking, a start, a lane change and a walker's halt show, in random draws."""
    draws = {kind: [manoeuvres.draw(kind, 1000 * lab.seed + i) for i in range(lab.most_passes or ONSET_DRAWS)]
             for kind in manoeuvres.KINDS}
    trials = {kind: lab.want((Ride(SCRIPTED, i + 1, keys) for i, (keys, _) in enumerate(drawn)), False)
              for kind, drawn in draws.items()}

    def row(kind: str) -> list[Cell]:
        delays = sorted(manoeuvres.delay_s(kind, actor, manoeuvres.sights(outcome.frames, outcome.messages))
                        for (_, actor), outcome in zip(draws[kind], lab.results(trials[kind])))
        limit_s = manoeuvres.KINDS[kind].limit_s
        return [kind, number(statistics.median(delays), 2),
                number(delays[math.ceil(0.9 * len(delays)) - 1], 2),
                f"{sum(delay <= limit_s for delay in delays)} of {len(delays)} in {limit_s} s"]

    return lambda: table(f"Seconds until a manoeuvre within 30 m shows at half its size, {lab.conditions()}.",
                         ["Manoeuvre", "Median", "Nine in ten", "In time"], map(row, draws))


def rates(lab: Lab) -> Report:
    """A pass of road, campus and fast at each end of the LiDAR's range of speeds."""
    names = ("f1", "f1_far", "velocity_mps")
    trials = {rpm: lab.want((Ride(scene, 1, f"lidar.rpm: {rpm}") for scene in SCENES), False)
              for rpm in (300, 600, 1200)}
    return lambda: table(f"Without a map, {lab.conditions()}.", ["rpm", *quoted(names)],
                         ([rpm, *cells(pooled(lab.results(group)), names)] for rpm, group in trials.items()))


def settings_in_force(lab: Lab) -> Iterator[tuple[str, str]]:
    section = ""
    for line in run_program(lab.pillion, "config", *as_options(lab.settings)).splitlines():
        if match := re.match(r"( *)(\w+): *([^ #]*)", line):
            section = section if match[1] else match[2]
            yield f"{section}.{match[2]}", match[3]


def ablation(lab: Lab) -> Report:
    """Each method switched the other way in turn, and paper 1's alone; on real drives too, if present."""
    names = ("f1_near", "f1_far", "false_tracks", "id_switches", "velocity_mps", "heading_deg", "length_m",
             "path_m")
    in_force = dict(settings_in_force(lab))
    variants: dict[str, tuple[str, ...]] = {"The defaults": ()}
    for key in METHODS:
        word, value = ("off", "false") if in_force[key] == "true" else ("on", "true")
        variants[f"`{key}` {word}"] = as_options([f"{key}={value}"])
    variants["Paper 1's methods alone"] = PAPER_1

    rides = [Ride(scene) for scene in SCENES]
    grounds = {f"A pass of `road`, `campus` and `fast` with the map, {lab.conditions()}.": (rides, True),
               "The same rides without a map.": (rides, False)}
    if lab.has_drives():
        grounds["The four real drives, without a map."] = (real_rides(lab), False)
    trials = {caption: {label: lab.want(*ground, *options) for label, options in variants.items()}
              for caption, ground in grounds.items()}
    return lambda: "\n\n".join(
        table(caption, ["Settings", *quoted(names), "CPU ms"],
              ([label, *cells(pooled(lab.results(group)), (*names, "cpu_ms"))]
               for label, group in rows.items()))
        for caption, rows in trials.items())


def held_from_m(looks: list[Look]) -> float:
    """Where one moving track first stays on it for HOLD_SWEEPS sweeps running; 0 if none ever does."""
    for i, look in enumerate(looks):
        tracks = [later.track for later in looks[i:i + HOLD_SWEEPS]]
        if look.track is not None and tracks.count(look.track) == HOLD_SWEEPS:
            return look.range_m
    return 0.0


def first_hold(lab: Lab) -> Report:
    """The range at which a car, a two-wheeler and a pedestrian are first held, upright and leaning."""
    trials = [lab.want(lab.passes(scene, 5), False) for scene in ("range/upright", "range/lean")]

    def ranges(kind: str, group: list[Trial]) -> list[Cell]:
        met = [looks for outcome in lab.results(group) for (_, found), looks in outcome.looks.items()
               if found == kind]
        held = [held_from_m(looks) for looks in met] or [math.nan]
        shown = [max((look.range_m for look in looks if look.points >= score.MIN_POINTS), default=0)
                 for looks in met] or [math.nan]
        return [f"{number(statistics.median(held), 0)} ({number(min(held), 0)})",
                number(statistics.median(shown), 0)]

    return lambda: table(
        f"Metres at which a road user ahead of a bike at 80 km/h is first held for {HOLD_SWEEPS} "
        f"sweeps, and first gives {score.MIN_POINTS} returns. Median (least) of {passes(len(trials[0]))} "
        f"without a map, {lab.conditions()}.",
        ["Class", "Held, upright", "Returns, upright", "Held at 30°", "Returns at 30°"],
        ([f"`{kind}`", *ranges(kind, trials[0]), *ranges(kind, trials[1])]
         for kind in ("car", "two_wheeler", "pedestrian")))
