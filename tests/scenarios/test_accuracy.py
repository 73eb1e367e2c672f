"""Holds the figures of the default settings against slipping back: on real drives and a simulated ride."""
import math
import operator

import pytest

DRIVES = ("argoverse", "kitti_0005", "kitti_0009", "kitti_0018")
REAL = (
    "answered >= 0.99", "f1 >= 0.96", "f1_near >= 0.965", "f1_far >= 0.91", "class_right >= 0.97",
    "missed <= 2", "false_tracks <= 3", "id_switches <= 1", "delay_s <= 0.2",
    "position_m <= 0.25", "velocity_mps <= 0.32", "heading_deg <= 2.0",
)
# Twenty seconds hold a dozen road users, mostly vehicles, and end as one car comes into range. So these
# bounds are this ride's own, just short of what it gives; the pooled figures are in docs/accuracy.md.
SIMULATED = (
    "answered >= 0.99", "f1 >= 0.95", "f1_far >= 0.88", "missed <= 1", "false_tracks <= 0",
    "velocity_mps <= 0.3", "ego_m <= 0.03", "lean_deg <= 0.3",
)
RIDE_S = 20


def assert_holds(figures, bound):
    name, relation, limit = bound.split()
    holds = {">=": operator.ge, "<=": operator.le}[relation]
    assert holds(figures[name], float(limit)), f"{name} is {figures[name]}"


@pytest.fixture(scope="module")
def drives(drive, replayed):
    """The labels and the reports of each."""
    return {name: (drive(name)[1], replayed(drive(name)[0])) for name in DRIVES}


@pytest.fixture(scope="module")
def real(drives, score):
    return score(*(path for pair in drives.values() for path in pair))


@pytest.fixture(scope="module")
def ride(simulated):
    return simulated("road", "--pass", 1, "--duration", RIDE_S)


@pytest.fixture(scope="module")
def on_map(ride, simulated, mapped, replayed, score):
    survey = simulated("road", "--pass", 0, "--duration", RIDE_S + 5)
    return score(ride / "truth.jsonl", replayed(ride / "ride.pcap", "--map", mapped(survey / "ride.pcap")))


@pytest.mark.parametrize("bound", REAL)
def test_the_real_drives_pooled(real, bound):
    assert_holds(real, bound)


def test_the_path_on_argoverse(drives, score):
    assert_holds(score(*drives["argoverse"]), "ego_m <= 0.15")


@pytest.mark.parametrize("bound", SIMULATED)
def test_a_simulated_ride_with_its_map(on_map, bound):
    assert_holds(on_map, bound)


def test_the_ride_loses_little_without_its_map(ride, on_map, replayed, score):
    assert score(ride / "truth.jsonl", replayed(ride / "ride.pcap"))["f1"] >= on_map["f1"] - 0.03


@pytest.mark.sanitize
def test_in_a_real_queue_the_bike_stands_and_the_lane_on_its_left_moves(data, replayed, read_lines):
    """The capture has no labels. Its sweeps, overlaid, show that the vehicle stands for 0.6 s and then creeps
    0.4 m, and that four cars drive up the next lane, 3.8 m to the left, to end at these places."""
    reports = read_lines(replayed(data / "captures/hdl32e_traffic_queue_gps.pcap"))
    assert all(report["status"]["valid"] for report in reports[3:])
    for ego in (report["ego"] for report in reports[:7]):
        assert abs(ego["speed"]) < 0.2 and math.hypot(ego["x"], ego["y"]) < 0.05
    last = reports[-1]
    assert math.hypot(last["ego"]["x"], last["ego"]["y"]) < 0.6

    moving = [track for track in last["tracks"] if track["moving"]]
    lane = sorted((track for track in moving if abs(track["y"] - 3.8) < 0.7), key=lambda track: track["x"])
    assert [track["x"] for track in lane] == pytest.approx([-17.8, -0.2, 10.1, 20.8], abs=1.5)
    assert all(track["class"] == "car" and track["vx"] > 1 and abs(track["vy"]) < 1 for track in lane)
    assert not [alert for report in reports for alert in report["alerts"] if alert["level"] == 2]
    # To the right there is only the roadside.
    assert not [k for report in reports for k in report["tracks"] if k["moving"] and k["y"] < -2.5]
