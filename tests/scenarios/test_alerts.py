"""Every alert and every look-alike, from simulated packets to reports, timed by the labels."""
import functools
import math
import pathlib
import subprocess
import sys

import numpy as np
import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tools/measure/alerts"))
from ground_truth import Ride  # noqa: E402
from rides import simulate_and_replay  # noqa: E402

SUBJECT = 1  # each scene's first actor
LAMPS = [("blind_spot_left", "left"), ("blind_spot_right", "right")]
WARNINGS = [
    ("closing", "closing", "left"), ("closing_in_bend", "closing", "right"),
    ("forward_standing", "forward", None), ("forward_slower", "forward", None),
    ("forward_braking", "forward", None), ("forward_in_bend", "forward", None), ("rear", "rear", None),
    ("crossing_side_road", "crossing", "right"), ("crossing_turn", "crossing", "left"),
    ("crossing_pedestrian", "crossing", "left"),
]
SCENES = sorted(f"{path.parent.name}/{path.stem}" for folder in ("alerts", "lookalikes")
                for path in (ROOT / "config/scenes" / folder).glob("*.yaml"))
NO_LAMP = {"lookalikes/guardrail", "lookalikes/parked_cars", "lookalikes/oncoming"}


@pytest.fixture(scope="module")
def ride(bin_dir, cached, read_lines):
    """ride(scene) gives its labels, and its reports as (frame of the labels, report)."""
    def run(scene, *options):
        folder = cached(("alerts", scene, *map(str, options)),
                        lambda out: simulate_and_replay(bin_dir / "pillion", [scene], options, out))
        labels = Ride(read_lines(folder / "truth.jsonl"))
        reports = [(labels.frame_at(report["t"]), report) for report in read_lines(folder / "reports.jsonl")]
        assert all(report["status"]["valid"] for _, report in reports[8:])
        assert all(abs(report["ego"]["speed"] - labels.speed[i]) < 1 for i, report in reports[12:-1])
        return labels, reports
    return run


def subject_of(labels, i, report, alert):
    tracks = [track for track in report["tracks"] if track["id"] == alert["track"]]
    return labels.thing_under(i, tracks[0]) if tracks else SUBJECT


def first_time(labels, holds):
    """When something first holds of the subject. It began at some moment since the frame before."""
    return next(labels.t[i] for i, things in enumerate(labels.things)
                if SUBJECT in things and holds(i, things[SUBJECT]))


@pytest.mark.parametrize("scene, side", LAMPS)
def test_the_lamp_lights_within_300_ms_and_stays_lit(ride, scene, side):
    labels, reports = ride(f"alerts/{scene}")
    entry = first_time(labels, labels.in_blind_spot) - 0.1
    for _, report in reports:
        shown = [(alert["kind"], alert["side"], alert["level"]) for alert in report["alerts"]]
        if report["t"] > entry + 0.25:
            assert shown == [("blind_spot", side, 1)], report["seq"]
        elif report["t"] < entry - 1:
            assert not shown


def test_a_car_that_the_lean_hides_keeps_its_lamp(ride):
    labels, reports = ride("alerts/hidden_by_lean")
    hidden = [report for i, report in reports if labels.things[i][SUBJECT]["points"] == 0]
    assert len(hidden) >= 30
    assert all(report["status"]["seen_m"]["right"] == 0 for report in hidden[1:-1])
    for _, report in reports[10:]:
        assert {(alert["kind"], alert["side"]) for alert in report["alerts"]} == {("blind_spot", "right")}
    assert len({track["id"] for _, report in reports[10:] for track in report["tracks"]}) == 1
    assert all(track["coasting"] for report in hidden[1:-1] for track in report["tracks"])
    assert all(report["tracks"] for report in hidden)


@pytest.mark.parametrize("grade", [-0.05, 0.05])
def test_what_the_lean_hides_on_a_hill_keeps_its_id(bin_dir, read_lines, tmp_path, grade):
    road = (f"road.segments: [{{length_m: 110}}, {{radius_m: 55, turn_deg: 95, grade: {grade}}}, "
            f"{{length_m: 150, grade: {grade}}}]")
    simulate_and_replay(bin_dir / "pillion", ["alerts/hidden_by_lean", "--with", road], [], tmp_path)
    reports = read_lines(tmp_path / "reports.jsonl")[10:]
    assert sum(track["coasting"] for report in reports for track in report["tracks"]) >= 30
    assert len({tuple(track["id"] for track in report["tracks"]) for report in reports}) == 1


def check_warning(labels, reports, kind, side):
    due = first_time(labels, lambda i, thing: labels.ttc(i, kind, thing) <= 2.5)
    # A threat that lies in a manoeuvre shows when the manoeuvre does.
    start = labels.things[0][SUBJECT]
    manoeuvres = any(math.hypot(things[SUBJECT]["vx"] - start["vx"], things[SUBJECT]["vy"] - start["vy"]) > 1
                     for things in labels.things) and np.ptp(labels.yaw) < 0.1
    shows = first_time(labels, lambda i, thing: thing["points"] >= 3 and (
        not manoeuvres or math.hypot(thing["vx"] - start["vx"], thing["vy"] - start["vy"]) > 0.3))
    warned = []
    for i, report in reports:
        for alert in report["alerts"]:
            if alert["level"] == 2:
                assert subject_of(labels, i, report, alert) == SUBJECT, report["seq"]
                if (alert["kind"], alert["side"]) == (kind, side):
                    warned.append(report["t"])
    assert warned, "no warning"
    assert due - 1.2 < warned[0] < max(due, shows + 0.5) + 0.05, (warned[0] - due, warned[0] - shows)
    assert max(np.diff(warned)) < 0.15 and warned[-1] > due + 1, "the warning lapses"


@pytest.mark.parametrize("scene, kind, side", WARNINGS, ids=[row[0] for row in WARNINGS])
def test_a_threat_is_warned_of_in_time(ride, scene, kind, side):
    check_warning(*ride(f"alerts/{scene}"), kind, side)


def test_a_car_that_cuts_across_the_gap_between_queues_is_caught(ride):
    labels, reports = ride("alerts/filtering_cut_across")
    warnings = [(i, report, alert) for i, report in reports for alert in report["alerts"]
                if alert["level"] == 2]
    assert {subject_of(labels, *warning) for warning in warnings} == {SUBJECT}
    first = warnings[0][0]
    # From 20 km/h, a second to react and 5 m/s² stop the bike in the time that it takes to ride 1.6 s.
    assert labels.ttc(first, "crossing", labels.things[first][SUBJECT]) > 1.6


def test_a_standing_car_is_warned_of_although_it_is_in_the_map(ride, simulated, mapped):
    survey = simulated("alerts/forward_standing", "--pass", 0) / "ride.pcap"
    labels, reports = ride("alerts/forward_standing", "--map", mapped(survey))
    assert reports[-10][1]["status"]["localisation"] == "on_map"
    check_warning(labels, reports, "forward", None)


@pytest.mark.parametrize("scene", [scene for scene in SCENES if scene.startswith("lookalikes/")])
def test_a_look_alike_raises_no_warning(ride, scene):
    for _, report in ride(scene)[1]:
        for alert in report["alerts"]:
            assert alert["level"] < 2, (report["seq"], alert)
            if scene in NO_LAMP:
                assert alert["kind"] not in ("blind_spot", "closing"), (report["seq"], alert)


@functools.cache
def geometric_reach(bearing, roll):
    """Walks a board the size of a car's end out from 2 m beside the bike, until no ring meets it."""
    ranges = np.arange(2.45 if abs(math.sin(bearing)) > 0.5 else 3.3, 70.2, 0.2)[:, None, None]
    across, up = np.linspace(-0.9, 0.9, 3)[:, None], np.array([0.3, 1.5])
    x = ranges * math.cos(bearing) - across * math.sin(bearing) + 0 * up
    y = ranges * math.sin(bearing) + across * math.cos(bearing) + 0 * up
    y, z = y * math.cos(roll) + up * math.sin(roll), up * math.cos(roll) - y * math.sin(roll) - 1.9
    elevation = np.degrees(np.arctan2(z, np.hypot(x, y))).reshape(len(ranges), -1, 1)
    rings = (np.arange(32) - 23) * 4 / 3
    hit = ((elevation.min(axis=1) <= rings) & (rings <= elevation.max(axis=1))).any(axis=1)
    return 70 if hit.all() else 0 if not hit[0] else ranges[hit.argmin(), 0, 0]


@pytest.mark.parametrize("scene", SCENES)
def test_seen_m_is_what_the_beams_reach(ride, scene):
    labels, reports = ride(scene)
    for i, report in reports[15::5]:
        for turn, way in enumerate(("front", "left", "rear", "right")):
            roll_mrad = round(1000 * labels.roll[i])  # known to half a degree, and moving within a sweep
            reaches = [geometric_reach(turn * math.pi / 2, (roll_mrad + doubt) / 1000)
                       for doubt in range(-12, 13)]
            if scene == "lookalikes/spray":  # heavy rain fades a car out between 44 and 66 m
                reaches = [min(reach, limit) for reach in reaches for limit in (44, 60)]
            seen = report["status"]["seen_m"][way]  # a far ring that has met nothing is believed to 51.8 m
            assert 0.95 * min(*reaches, 51.8) - 0.3 <= seen <= 1.05 * max(reaches) + 0.3, (report["seq"], way)


def test_the_tour_shows_every_alert(ride):
    shown = {(alert["kind"], alert["side"], alert["level"])
             for _, report in ride("tour")[1] for alert in report["alerts"]}
    assert shown >= {("blind_spot", "left", 1), ("blind_spot", "right", 1)} | {
        (kind, side, level) for level in (1, 2)
        for kind, side in [("closing", "left"), ("closing", "right"), ("crossing", "left"),
                           ("crossing", "right"), ("forward", None), ("rear", None)]}


def test_false_alerts_are_told_from_true_ones(bin_dir):
    def table(*options):
        command = [sys.executable, ROOT / "tools/alerts/false-alerts", "--pillion", bin_dir / "pillion",
                   "--km", "0", "--seed", "1", "--scenes", *options]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert "| `closing` | 2 | 1 | 0 | 0 | 0.00 |" in table("alerts/closing")
    wide = ("--set", "alerts.path_half_width_m=2")
    assert "| `crossing` | 2 | 0 | 0 | 1 |" in table("lookalikes/pedestrian_clears", *wide)
