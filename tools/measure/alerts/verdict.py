"""How one conflict went, from its labels and its reports. docs/warnings.md states the rules."""
import math
from dataclasses import dataclass, field

from .ground_truth import HALF_LENGTH_M, HALF_WIDTH_M, Json, Ride
from .sketch import Conflict

OTHER = 1  # the id of a scene's first actor
DUE_S, SHOWN_S, BEGUN_S = 2.5, 0.5, 0.7  # the deadline: before impact, after 8 returns, after the threat
SWEEP_S, USELESS_S, EARLIEST_S, FORECAST_S = 0.1, 0.5, 3.5, 3.0


def separation(frame: Json, thing: Json) -> float:
    """The widest gap between the bike and a box along a side of either. Negative if they overlap."""
    yaw, turn = frame["ego"]["yaw"], thing["heading"] - frame["ego"]["yaw"]
    dx, dy = thing["x"] - frame["ego"]["tyres"][0], thing["y"] - frame["ego"]["tyres"][1]
    c, s = abs(math.cos(turn)), abs(math.sin(turn))
    bike, box = (HALF_LENGTH_M, HALF_WIDTH_M), (thing["length"] / 2, thing["width"] / 2)
    return float(max(
        max(abs(dx * math.cos(way) + dy * math.sin(way)) - own[0] - c * far[0] - s * far[1],
            abs(dy * math.cos(way) - dx * math.sin(way)) - own[1] - s * far[0] - c * far[1])
        for way, own, far in ((yaw, bike, box), (thing["heading"], box, bike))))


def impact(frames: list[Json], margin: float = 0) -> tuple[float, int] | None:
    """When, on the scene's clock, the bike first comes within the margin of anyone, and who that is."""
    before: dict[int, float] = {}
    for frame in frames:
        for thing in frame["objects"]:
            gap = separation(frame, thing) - margin
            if gap < 0:
                ago_s = SWEEP_S * gap / (gap - before.get(thing["id"], math.inf))
                return frame["scene_t"] - ago_s, thing["id"]
            before[thing["id"]] = gap
    return None


@dataclass
class Verdict:
    word: str  # in time, early, late, missed or unjudged; for a twin, quiet or false
    detail: str = ""
    tracked: bool = True  # whether any track ever lay on the other road user
    on_map: bool = False  # whether the bike had found its map by the ride's end
    forecasts: list[tuple[float, bool]] = field(default_factory=list)  # a probability, and what came of it


def judge(conflict: Conflict, impact_s: float | None, frames: list[Json], reports: list[Json]) -> Verdict:
    ride, clock_s = Ride(frames), frames[0]["t"] - frames[0]["scene_t"]
    verdict = Verdict("quiet", tracked=False, on_map=reports[-1]["status"]["localisation"] == "on_map")
    warned_s = math.inf
    for report in reports:
        now_s, i = report["t"] - clock_s, ride.frame_at(report["t"])
        if impact_s is not None and now_s > impact_s:
            break
        alerts = {alert["track"]: alert for alert in reversed(report["alerts"])}  # the most urgent of each
        for track in report["tracks"]:
            alert = alerts.get(track["id"])
            on_other = (alert or not verdict.tracked) and ride.thing_under(i, track) == OTHER
            verdict.tracked |= bool(on_other)
            if alert and alert.get("probability") is not None:
                collides = on_other and impact_s is not None and impact_s - now_s <= FORECAST_S
                verdict.forecasts.append((alert["probability"], bool(collides)))
            if alert and alert["level"] == 2 and on_other:
                warned_s = min(warned_s, now_s)
        for alert in report["alerts"]:
            if impact_s is None and alert["level"] == 2 and verdict.word == "quiet":
                verdict.word, verdict.detail = "false", f"{alert['kind']} at {now_s:.1f} s"
    if impact_s is not None:
        verdict.word, verdict.detail = timeliness(deadline(conflict, impact_s, frames), warned_s, impact_s)
    return verdict


def deadline(conflict: Conflict, impact_s: float, frames: list[Json]) -> float:
    shown_s = next((frame["scene_t"] for frame in frames for thing in frame["objects"]
                    if thing["id"] == OTHER and thing["points"] >= 8), math.inf)
    begins_s = impact_s - conflict.begins_s if conflict.before_impact else conflict.begins_s
    return float(max(impact_s - DUE_S, shown_s + SHOWN_S, begins_s + BEGUN_S))


def timeliness(due_s: float, warned_s: float, impact_s: float) -> tuple[str, str]:
    detail = f"impact at {impact_s:.1f} s, due at {due_s:.2f} s, " + \
        (f"warned at {warned_s:.2f} s" if math.isfinite(warned_s) else "no warning")
    if impact_s - due_s < USELESS_S:
        return "unjudged", detail
    if impact_s - warned_s > EARLIEST_S:
        return "early", detail
    if warned_s <= due_s + SWEEP_S:
        return "in time", detail
    return "late" if impact_s - warned_s >= USELESS_S else "missed", detail
