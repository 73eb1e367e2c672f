"""The pose, from packets to reports, on simulated rides and real drives."""
import math

import pytest

OWN_FAULTS = {"imu_disagrees", "mount_slipped", "pose_lost"}


@pytest.fixture
def ridden(simulated, replayed, read_lines, score):
    """ridden("fast", ...) gives the scorer's figures, and each report with the true pose nearest in time."""
    def ride(*arguments):
        folder = simulated(*arguments)
        path = replayed(folder / "ride.pcap")
        truth = read_lines(folder / "truth.jsonl")
        pairs = [(report, min(truth, key=lambda line: abs(line["t"] - report["t"]))["ego"])
                 for report in read_lines(path)]
        return score(folder / "truth.jsonl", path), pairs
    return ride


def assert_no_trouble(reports):
    assert all(report["status"]["valid"] for report in reports[4:])
    assert not OWN_FAULTS & {fault for report in reports for fault in report["status"]["faults"]}


@pytest.mark.parametrize("scene, seconds", [("road", 15), ("campus", 15), ("fast", 16)])
def test_the_path_and_the_lean_are_right_without_a_map(ridden, scene, seconds):
    figures, pairs = ridden(scene, "--duration", seconds)
    assert_no_trouble([report for report, _ in pairs])
    assert figures["ego_m"] <= 0.03
    assert figures["lean_deg"] <= 0.3


@pytest.mark.sanitize
@pytest.mark.parametrize("imu", ["true", "false"])
@pytest.mark.parametrize("start_m", [150, 480, 1000, 1250])
def test_a_start_at_speed_in_a_bend(ridden, start_m, imu):
    _, pairs = ridden("fast", "--start", start_m, "--duration", 2, "--with", f"imu.present: {imu}")
    assert_no_trouble([report for report, _ in pairs])
    for report, truth in pairs[3:]:
        assert report["ego"]["speed"] == pytest.approx(truth["speed"], rel=0.1)
        assert report["ego"]["roll"] == pytest.approx(truth["roll"], abs=math.radians(4))


def test_the_speed_holds_through_the_tunnel_and_the_fields(ridden):
    _, pairs = ridden("tunnel")
    assert_no_trouble([report for report, _ in pairs])
    assert max(abs(report["ego"]["speed"] - truth["speed"]) for report, truth in pairs[4:]) <= 1.5


@pytest.mark.parametrize("flaw", ["imu.errors: 3, bike.shake: 3", "imu.time_offset_ms: 10"])
def test_a_poor_imu_still_serves(ridden, flaw):
    figures, pairs = ridden("fast", "--start", 150, "--duration", 8, "--with", flaw)
    assert_no_trouble([report for report, _ in pairs])
    assert figures["ego_m"] <= 0.05


# KITTI's own path is good to a few decimetres only.
@pytest.mark.parametrize("name, most_m", [("argoverse", 0.15), ("kitti_0005", 0.3), ("kitti_0009", 0.3),
                                          ("kitti_0018", 0.03)])
def test_a_real_drive_is_followed(drive, replayed, read_lines, score, name, most_m):
    recording, truth = drive(name)
    assert_no_trouble(read_lines(replayed(recording)))
    assert score(truth, replayed(recording))["ego_m"] <= most_m
