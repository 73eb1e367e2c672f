"""Every alert and every look-alike, from simulated packets to reports, timed by the labels."""
import functools
import math
import pathlib
import subprocess
import sys

import numpy as np
import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tools"))
from measure.alerts.ground_truth import Ride  # noqa: E402
from measure.alerts.rides import simulate_and_replay  # noqa: E402
from measure.alerts.verdict import impact  # noqa: E402

SUBJECT = 1  # each scene's first actor
LAMPS = [("blind_spot_left", "left"), ("blind_spot_right", "right")]
# The scene, its alert, and the seconds before the impact by which that is due: 2.5 for what is plainly in the
# way, and for the rest about 0.7 s after the other has begun to move or is past stopping at 3 m/s².
WARNINGS = [
    ("forward_standing", "forward", None, 2.5), ("forward_slower", "forward", None, 2.5),
    ("forward_braking", "forward", None, 2.2), ("forward_in_bend", "forward", None, 2.5),
    ("rear", "rear", None, 1.3), ("crossing_side_road", "crossing", "right", 1.0),
    ("crossing_turn", "crossing", "left", 1.6), ("crossing_pedestrian", "crossing", "left", 1.8),
    ("forward_reversing", "forward", None, 2.5), ("forward_overtaking", "forward", None, 1.4),
    ("crossing_roundabout", "crossing", "right", 1.0),
    ("sideswipe", "sideswipe", "right", 0.6), ("lane_change", "sideswipe", "left", 0.7),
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


def subject_of(labels, reports, alert):
    """Whom the alert's track lay on, when it was last listed."""
    i, track = [(i, track) for i, report in reports for track in report["tracks"]
                if track["id"] == alert["track"]][-1]
    return labels.thing_under(i, track)


@pytest.fixture(scope="module")
def impact_time(bin_dir, read_lines, tmp_path_factory):
    """On the recording's clock, had the scene gone on."""
    def run(scene):
        out = tmp_path_factory.mktemp("longer")
        (out / "scene.yaml").write_text(f"base: {scene}\nduration_s: 8\n")
        subprocess.run([bin_dir / "alerts-from-truth", out / "scene.yaml", "--truth", out / "truth", "--out",
                        out / "reports"], check=True)
        frames = read_lines(out / "truth")
        scene_t, other = impact(frames)
        assert other == SUBJECT
        return frames[0]["t"] + scene_t
    return run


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


def check_warning(labels, reports, kind, side, impact_t, due_s):
    warned = []
    for n, (_, report) in enumerate(reports):
        for alert in report["alerts"]:
            if alert["level"] == 2:
                assert subject_of(labels, reports[:n + 1], alert) == SUBJECT, report["seq"]
                warned.append((report["t"], alert["kind"], alert["side"]))
    assert (kind, side) in {row[1:] for row in warned}
    times = sorted({row[0] for row in warned})
    assert due_s - 0.1 <= impact_t - times[0] < 3.5
    assert {report["t"] for _, report in reports if times[0] <= report["t"] < impact_t} <= set(times)


@pytest.mark.parametrize("scene, kind, side, due_s", WARNINGS, ids=[row[0] for row in WARNINGS])
def test_a_threat_is_warned_of_in_time(ride, impact_time, scene, kind, side, due_s):
    check_warning(*ride(f"alerts/{scene}"), kind, side, impact_time(f"alerts/{scene}"), due_s)


def test_a_car_that_cuts_across_the_gap_between_queues_is_caught(ride, impact_time):
    labels, reports = ride("alerts/filtering_cut_across")
    impact_t = impact_time("alerts/filtering_cut_across")
    warnings = [(report["t"], subject_of(labels, reports[:n + 1], alert))
                for n, (_, report) in enumerate(reports) for alert in report["alerts"] if alert["level"] == 2]
    assert {subject for _, subject in warnings} == {SUBJECT}
    # From 20 km/h, a second to react and 5 m/s² stop the bike in the time that it takes to ride 1.6 s.
    assert warnings[0][0] < impact_t - 1.6 and warnings[-1][0] > impact_t - 0.2


def test_a_standing_car_is_warned_of_although_it_is_in_the_map(ride, impact_time, simulated, mapped):
    survey = simulated("alerts/forward_standing", "--pass", 0) / "ride.pcap"
    labels, reports = ride("alerts/forward_standing", "--map", mapped(survey))
    assert reports[-10][1]["status"]["localisation"] == "on_map"
    check_warning(labels, reports, "forward", None, impact_time("alerts/forward_standing"), 2.5)


@pytest.mark.parametrize("scene, side", [("closing", "left"), ("closing_in_bend", "right")])
def test_a_vehicle_that_overtakes_lights_the_lamp_and_no_more(ride, scene, side):
    labels, reports = ride(f"alerts/{scene}")
    due = first_time(labels, lambda i, thing: labels.ttc(i, "closing", thing) <= 2.5)
    for _, report in reports:
        assert {alert["level"] for alert in report["alerts"]} <= {1}
        if due <= report["t"] <= due + 1.5:
            assert [(alert["kind"], alert["side"]) for alert in report["alerts"]] == [("closing", side)]


@pytest.mark.parametrize("scene, lamp_level", [("sideswipe", 1), ("lane_change", 2)])
def test_a_sideswipe_joins_the_lamp_which_warns_only_of_the_bikes_own_move(ride, scene, lamp_level):
    alerts = ride(f"alerts/{scene}")[1][-1][1]["alerts"]
    assert {alert["kind"]: alert["level"] for alert in alerts} == {"sideswipe": 2, "blind_spot": lamp_level}
    assert all(alert["probability"] > 0.7 for alert in alerts)


def test_following_too_closely_is_told_after_2_s(ride):
    reports = [report for _, report in ride("alerts/headway")[1] if report["lead"]]
    assert reports[-1]["lead"]["gap"] == pytest.approx(12, abs=0.4)
    assert reports[-1]["lead"]["headway_s"] == pytest.approx(0.6, abs=0.03)
    told = [report for report in reports if report["alerts"]]
    assert told[0]["t"] - reports[0]["t"] == pytest.approx(2, abs=0.15)
    assert [(alert["kind"], alert["level"]) for alert in told[-1]["alerts"]] == [("headway", 1)]


@pytest.mark.parametrize("scene", [scene for scene in SCENES if scene.startswith("lookalikes/")])
def test_a_look_alike_raises_no_warning(ride, scene):
    labels, reports = ride(scene)
    for _, report in reports:
        for alert in report["alerts"]:
            assert alert["level"] < 2, (report["seq"], alert)
            if scene in NO_LAMP:
                assert alert["kind"] not in ("blind_spot", "closing"), (report["seq"], alert)
    # Silence proves nothing unless the road users were tracked.
    movers = {thing["id"] for things in labels.things for thing in things.values()
              if thing["points"] >= 50 and math.hypot(thing["vx"], thing["vy"]) > 1.3}
    assert movers <= {labels.thing_under(i, track) for i, report in reports for track in report["tracks"]}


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


# In `sideswipe` the truck comes nearer than the LiDAR can measure, and so does blind that side.
@pytest.mark.parametrize("scene", [scene for scene in SCENES if scene != "alerts/sideswipe"])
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
    assert shown >= {("headway", None, 1), ("sideswipe", "right", 2)} | {
        (kind, side, 1) for kind in ("blind_spot", "closing") for side in ("left", "right")} | {
        (kind, side, level) for level in (1, 2)
        for kind, side in [("crossing", "left"), ("crossing", "right"), ("forward", None), ("rear", None)]}


def test_false_alerts_are_told_from_true_ones(bin_dir):
    def table(*options):
        command = [sys.executable, ROOT / "tools/alerts/false-alerts", "--pillion", bin_dir / "pillion",
                   "--km", "0", "--seed", "1", "--scenes", *options]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert "| `forward` | 2 | 1 | 0 | 0 | 0.00 |" in table("alerts/forward_slower")
    wide = ("--set", "alerts.path_half_width_m=2")
    assert "| `crossing` | 2 | 0 | 0 | 1 |" in table("lookalikes/pedestrian_clears", *wide)


def judge(bin_dir, *options):
    """The cells of the row for all kinds."""
    command = [sys.executable, ROOT / "tools/alerts/judge", "--pillion", bin_dir / "pillion", *options]
    table = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    rows = [[cell.strip(" %") for cell in line.split("|")] for line in table]
    return dict(zip(rows[0], next(row for row in rows if "All" in row)))


def test_from_true_states_random_collisions_are_warned_of_and_their_twins_are_not(bin_dir):
    rates = judge(bin_dir, "--true-states", "--rides", "3", "--seed", "500")
    assert int(rates["Collisions"]) >= 60 and int(rates["Twins"]) >= 60
    assert float(rates["In time"]) >= 90 and float(rates["Missed"]) == 0 and float(rates["False"]) <= 4


@pytest.mark.parametrize("setting, column", [
    ("enabled=false", "Missed"), ("warn_ttc_s=1.5", "Late"), ("warn_ttc_s=4.5", "Early"),
    ("path_half_width_m=2", "False")])
def test_the_judge_finds_out_bad_alerts(bin_dir, setting, column):
    rates = judge(bin_dir, "--true-states", "--rides", "3", "--kinds", "reversing",
                  "--set", f"alerts.{setting}")
    assert float(rates[column]) > 50


def test_the_judge_runs_from_packets(bin_dir):
    rates = judge(bin_dir, "--rides", "1", "--kinds", "slower")
    assert (rates["In time"], rates["False"]) == ("100.0", "0.0")


def test_a_u_turn_from_the_kerb_is_seen_as_it_starts(bin_dir):
    """The deadline is 0.7 s after the start, when the car has turned by 6 degrees."""
    rates = judge(bin_dir, "--rides", "3", "--seed", "30005", "--kinds", "u_turn")
    assert float(rates["In time"]) > 60 and float(rates["False"]) == 0


def test_the_fit_learns_that_critical_futures_call_for_a_warning(bin_dir):
    command = [sys.executable, ROOT / "tools/alerts/fit-grounds", "--pillion", bin_dir / "pillion",
               "--dry-run", "--rides", "4", "--ordinary", "1", "--kinds", "side_road", "walker"]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    weights = {name: float(weight) for name, weight in map(str.split, lines)}
    assert weights["critical"] > 1 and weights["yielding"] < 0


def test_a_car_that_stands_aslant_in_the_lane_is_not_taken_for_a_bend(bin_dir):
    """In open country, where nothing else shows the road."""
    rates = judge(bin_dir, "--rides", "1", "--seed", "600001", "--kinds", "blocking")
    assert rates["In time"] == "100.0"


@pytest.mark.parametrize("name", ["argoverse", "kitti_0005", "kitti_0009", "kitti_0018", "kitti_0052"])
def test_a_real_drive_raises_no_warning(drive, replayed, read_lines, name):
    reports = read_lines(replayed(drive(name)[0]))
    assert any(report["tracks"] for report in reports)
    assert all(alert["level"] < 2 for report in reports for alert in report["alerts"])
