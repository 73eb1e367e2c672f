"""The experiments on the bike's own pose."""
import math

import numpy as np

from .detection import standard_rides
from .lab import Lab, Report, Ride, Trial
from .scoring import Array, Outcome, pooled
from .tables import Cell, cells, number, passes, table

STRETCH_M, ANCHOR_M, SEAM_M = 400, 100, 100


def paths(outcome: Outcome) -> tuple[Array, Array, Array]:
    """The true positions, the reported ones, and the distance ridden to each."""
    true, told = np.array([p.true for p in outcome.poses]), np.array([p.told for p in outcome.poses])
    return true, told, np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(true, axis=0), axis=1))])


def errors_after_alignment(true: Array, told: Array) -> Array:
    true, told = true - true.mean(0), told - told.mean(0)
    u, _, vt = np.linalg.svd(told.T @ true)
    errors: Array = np.linalg.norm(told @ u @ np.diag([1, 1, np.linalg.det(u @ vt)]) @ vt - true, axis=1)
    return errors


def worst_stretch_m(true: Array, told: Array, ridden: Array) -> float:
    """The highest ego_m of any STRETCH_M of the ride, each aligned alone."""
    ends = np.searchsorted(ridden, ridden + STRETCH_M)
    stretches = [slice(i, end + 1) for i, end in enumerate(ends) if end < len(ridden)] or [slice(None)]
    return max(float(errors_after_alignment(true[s], told[s]).mean()) for s in stretches)


def end_error_m(true: Array, told: Array, ridden: Array) -> Array:
    """Both frames are level, so the first ANCHOR_M fix only a shift and a turn about the vertical."""
    start = ridden <= ANCHOR_M
    true, told = true - true[start].mean(0), told - told[start].mean(0)
    true_plan, told_plan = true[:, 0] + 1j * true[:, 1], told[:, 0] + 1j * told[:, 1]
    turn = np.exp(1j * np.angle(np.vdot(told_plan[start], true_plan[start])))
    return np.array([abs(told_plan[-1] * turn - true_plan[-1]), abs(told[-1, 2] - true[-1, 2])])


def seam_error_m(outcome: Outcome) -> float:
    """The worst position on the map within SEAM_M of where the circuit closes, that stretch aligned alone."""
    near = [p for p in outcome.poses if p.on_map and math.dist(p.true, outcome.poses[0].true) < SEAM_M]
    if len(near) < 3:
        return math.nan
    true, told = np.array([p.true for p in near]), np.array([p.on_map for p in near])
    return float(errors_after_alignment(true, told).max())


def on_map_percent(outcomes: list[Outcome]) -> str:
    return number(100 * float(np.mean([p.on_map is not None for o in outcomes for p in o.poses])), 1)


def pose(lab: Lab) -> Report:
    """Position and lean on the map, with everything on."""
    trials = {scene: lab.want(rides, True) for scene, rides in standard_rides(lab).items()}

    def row(scene: str) -> list[Cell]:
        outcomes = lab.results(trials[scene])
        worst_m = max(worst_stretch_m(*paths(outcome)) for outcome in outcomes)
        return [f"`{scene}`", *cells(pooled(outcomes), ("f1_near", "lean_deg", "ego_m")), number(worst_m, 3),
                on_map_percent(outcomes)]

    return lambda: table(
        f"With the map: {passes(len(trials['road']))} of each scene, {lab.conditions()}.",
        ["Scene", "`f1_near`", "`lean_deg`", "`ego_m`, whole ride", f"`ego_m`, worst {STRETCH_M} m",
         "On the map, %"],
        map(row, trials))


def drift(lab: Lab) -> Report:
    """Drift without a map, speed through the tunnel, and how well the map of the loop closes."""
    rides = {**standard_rides(lab), "loop": [Ride("loop")], "tunnel": lab.passes("tunnel", 3)}
    trials = {scene: lab.want(group, False) for scene, group in rides.items()}
    closing = lab.want(rides["loop"], True)

    def row(scene: str, group: list[Trial]) -> list[Cell]:
        outcomes = lab.results(group)
        ends = [(end_error_m(*path), path[2][-1]) for path in map(paths, outcomes)]
        (across_m, up_m), ridden_m = max(ends, key=lambda end: math.hypot(*end[0]))
        fitted = max(errors_after_alignment(true, told).max() / ridden[-1]
                     for true, told, ridden in map(paths, outcomes))
        speed_mps = max(abs(p.speed_error) for outcome in outcomes for p in outcome.poses)
        return [f"`{scene}`", len(group), round(ridden_m), number(across_m, 2), number(up_m, 2),
                number(100 * math.hypot(across_m, up_m) / ridden_m, 3), number(100 * fitted, 3),
                number(speed_mps, 2)]

    def report() -> str:
        outcomes = lab.results(closing)
        return table(
            f"Without a map, {lab.conditions()}; the worst pass of each. Drift is the error at the end, "
            f"after laying the first {ANCHOR_M} m on the true path without tilting it, so it includes any "
            "error in what was level at the start. Misfit is the largest error after one rigid alignment of "
            "the whole path.",
            ["Scene", "Passes", "Ridden, m", "Drift, level, m", "Drift, vertical, m", "Drift, %", "Misfit, %",
             "Worst speed error, m/s"],
            (row(*item) for item in trials.items())) + (
            f"\n\nOn the map of `loop`, another pass lies within {number(seam_error_m(*outcomes), 3)} m "
            f"over the {SEAM_M} m either side of where the loop closes, and is on the map for "
            f"{on_map_percent(outcomes)}% of the lap.")

    return report
