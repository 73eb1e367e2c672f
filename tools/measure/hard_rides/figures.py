"""Holds the reports of one ride against its truth, and sums up many rides."""
import math
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .draws import HARD_ROADS, MILD_SPOILERS, Draw, Json

PROMISED_MPS = 2.0
PROMISED_SHARE = 0.7  # of seen_m.front
STARTING_S = 0.5  # shares of valid reports leave this out; wrong reports count from the first
NOSE_M = 1.3  # from the bike's origin to its front


@dataclass(frozen=True)
class Outcome:
    draw: Draw
    wrong: int  # valid reports with the speed out by more than is promised
    omitted: int  # valid reports without the car, inside the promised range
    valid: float  # shares of the reports after the start
    far_sighted: float
    errors: list[tuple[float, float]]  # of each valid report: the speed's error, and speed_sd
    warned_m: float  # the gap at the first warning, or 0
    warned_s: float

    def __str__(self) -> str:
        worst = max((abs(error) for error, _ in self.errors), default=0)
        return (f"{self.draw}: {self.valid:.0%} valid, {self.wrong} wrong (at worst {worst:.2f} m/s), "
                f"{within_two_sd([self]):.0%} within 2 sd, {self.omitted} omit the car, "
                f"warned at {self.warned_m:.0f} m")


def car_from_bike(truth: Json) -> tuple[float, float, float] | None:
    """The standing car's centre in the bike frame, and half its length."""
    ego = truth["ego"]
    c, s = math.cos(ego["yaw"]), math.sin(ego["yaw"])
    for car in truth["objects"]:
        if car["id"] == 1:
            dx, dy = car["x"] - ego["tyres"][0], car["y"] - ego["tyres"][1]
            return c * dx + s * dy, c * dy - s * dx, car["length"] / 2
    return None


def judge(draw: Draw, truths: list[Json], reports: list[Json]) -> Outcome:
    errors, omitted, warnings = [], 0, []
    for report in reports:
        truth = min(truths, key=lambda line: math.fabs(line["t"] - report["t"]))
        if not report["status"]["valid"] or abs(truth["t"] - report["t"]) > 0.02:
            continue
        errors.append((report["ego"]["speed"] - truth["ego"]["speed"], report["ego"].get("speed_sd", 0)))
        if not (car := car_from_bike(truth)):
            continue
        x, y, half_m = car
        tracks = {it["id"] for it in report["tracks"]
                  if abs(it["x"] - x) < half_m + 2 and abs(it["y"] - y) < 2}
        omitted += not tracks and x - half_m < PROMISED_SHARE * report["status"]["seen_m"]["front"]
        if any(alert["level"] == 2 and alert["track"] in tracks for alert in report["alerts"]):
            gap_m = x - half_m - NOSE_M
            warnings.append((gap_m, gap_m / max(truth["ego"]["speed"], 0.1)))
    later = [report["status"] for report in reports if report["t"] > reports[0]["t"] + STARTING_S]
    return Outcome(draw, sum(abs(error) > PROMISED_MPS for error, _ in errors), omitted,
                   statistics.mean(status["valid"] for status in later),
                   statistics.mean(status["valid"] and status["seen_m"]["front"] > 50 for status in later),
                   errors, *(warnings[0] if warnings else (0, 0)))


def within_two_sd(outcomes: list[Outcome]) -> float:
    hits = [abs(error) <= 2 * sd for outcome in outcomes for error, sd in outcome.errors]
    return statistics.mean(hits) if hits else 1


@dataclass(frozen=True)
class Target:
    """Every one of some rides must have a figure that is at most, or at least, a limit."""
    name: str
    applies: Callable[[Draw], bool]
    figure: Callable[[Outcome], float]
    limit: float
    at_most: bool = False

    def row(self, outcomes: list[Outcome]) -> tuple[str, bool]:
        figures = {it.draw.number: self.figure(it) for it in outcomes if self.applies(it.draw)}
        sign = 1 if self.at_most else -1
        missed = [number for number, figure in figures.items() if sign * figure > sign * self.limit]
        worst = f"{max(figures.values(), key=lambda figure: sign * figure):.3g}" if figures else ""
        return (f"| {self.name} | {len(figures)} | {worst} | {'≤' if self.at_most else '≥'} {self.limit:g} | "
                f"{' '.join(map(str, missed))} |", not missed)


def is_street(*spoilers: str) -> Callable[[Draw], bool]:
    return lambda draw: draw.road == "street" and draw.spoiler in spoilers


def has_sound_wheel(draw: Draw) -> bool:
    return draw.wheel and draw.road in HARD_ROADS and draw.spoiler == "none"


def usual_sd(outcome: Outcome) -> float:
    return statistics.median([sd for _, sd in outcome.errors] or [math.inf])


TARGETS = [
    Target("Valid reports with the speed 2 m/s out", lambda draw: True, lambda it: it.wrong, 5, True),
    Target("Valid reports that omit the car", lambda draw: True, lambda it: it.omitted, 3, True),
    Target("Streets: share valid, and seeing 50 m ahead", is_street("none"), lambda it: it.far_sighted, 0.95),
    Target("Streets, IMU slips: share valid", is_street("imu_slip"), lambda it: it.valid, 0.85),
    Target("Streets, mild spoiler: share valid", is_street(*MILD_SPOILERS), lambda it: it.valid, 0.85),
    Target("Hard roads with a wheel speed: share valid", has_sound_wheel, lambda it: it.valid, 0.98),
    Target("The same: first warning, as a share of 35 m or 2.5 s", has_sound_wheel,
           lambda it: max(it.warned_m / 35, it.warned_s / 2.5), 1),
    Target("Streets: median `speed_sd`, m/s", is_street("none"), usual_sd, 0.2, True),
]


def table(outcomes: list[Outcome]) -> Iterator[tuple[str, bool]]:
    """Lines of Markdown, each with whether it meets its target."""
    yield "| Figure | Rides | Worst ride | Target | Rides that miss it |\n|---|---|---|---|---|", True
    yield from (target.row(outcomes) for target in TARGETS)
    share = within_two_sd(outcomes)
    yield f"| Share of all valid reports within two `speed_sd` | {len(outcomes)} | {share:.3g} | ≥ 0.9 | |", \
        share >= 0.9
