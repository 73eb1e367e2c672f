"""pillion calibrate finds a simulated mounting within 3 cm, 0.3 degrees and 2 ms, or says what it cannot."""
import json
import re

import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation

ANGLES = "yaw_deg", "pitch_deg", "roll_deg"
MOUNTINGS = {
    "tilted": {"lidar": {"roll_deg": 15, "pitch_deg": -15, "yaw_deg": 15, "z_m": 1.7},
               "imu": {"roll_deg": -15, "pitch_deg": 12, "yaw_deg": -15, "time_offset_ms": 14}},
    "turned": {"lidar": {"roll_deg": -4, "pitch_deg": 3, "yaw_deg": -92, "z_m": 1.85},
               "imu": {"roll_deg": 180, "pitch_deg": 90, "yaw_deg": 0, "time_offset_ms": -7},
               "bike": {"passenger_height_m": 2}},
}
LOST = {"tilted": {"front"}, "turned": {"rear"}}  # to the rider's helmet, and to the passenger


def degrees_apart(one, other):
    first, second = (Rotation.from_euler("ZYX", [mount.get(key, 0) for key in ANGLES], degrees=True)
                     for mount in (one, other))
    return np.degrees((first.inv() * second).magnitude())


@pytest.fixture
def ride(simulated):
    def capture(name):
        return simulated("calibration", "--duration", 25, "--with", json.dumps(MOUNTINGS[name])) / "ride.pcap"
    return capture


@pytest.mark.parametrize("name", MOUNTINGS)
def test_the_mounting_is_found_and_the_other_settings_are_kept(pillion, ride, tmp_path, name):
    settings, true = tmp_path / "bike.yaml", MOUNTINGS[name]
    settings.write_text("imu.device: /dev/ttyUSB7  # the upper socket\nlidar.pitch_deg: 5\n")
    told = pillion("calibrate", ride(name), "--set", "record.max_mb=5", "--out", settings).stderr
    assert "# the upper socket" in settings.read_text() and "max_mb" not in settings.read_text()
    found = yaml.safe_load(pillion("config", "--config", settings).stdout)
    assert found["imu"]["device"] == "/dev/ttyUSB7" and found["lidar"]["calibrated"]
    assert found["lidar"]["z_m"] == pytest.approx(true["lidar"]["z_m"], abs=0.03)
    assert degrees_apart(found["lidar"], true["lidar"]) < 0.3
    assert degrees_apart(found["imu"], true["imu"]) < 0.3
    assert found["imu"]["time_offset_ms"] == pytest.approx(true["imu"]["time_offset_ms"], abs=2)
    assert 1.3 <= found["bike"]["rear_m"] < 1.6 and 0.45 <= found["bike"]["left_m"] < 0.65

    # The rider is ahead and the top box behind, and nothing is to the sides.
    sectors = [[float(end) for end in sector.split("below")[0].split("..")]
               for sector in found["lidar"]["blind_sectors"].split(",")]
    blind = [any((bearing - true["lidar"]["yaw_deg"] - start) % 360 <= (end - start) % 360
                 for start, end in sectors) for bearing in (0, 90, 180, 270)]
    assert blind == [True, False, True, False]

    reports = pillion("replay", ride(name), "--config", settings, "--from", 13, "--to", 16).stdout
    last = json.loads(reports.splitlines()[-1])
    assert last["status"]["valid"] == ("front" not in LOST[name])
    assert set(last["status"]["faults"]) <= {"lidar_partly_blocked"}
    lost = {way for way, available in last["status"]["available"].items() if not available}
    assert set(re.findall(r"The (\w+) is unavailable", told)) == lost == LOST[name]
    assert last["ego"]["speed"] == pytest.approx(9, abs=0.2)


def test_a_halt_alone_shows_only_the_height(pillion, ride):
    done = pillion("calibrate", ride("tilted"), "--to", 3, status=1)
    found = yaml.safe_load(done.stdout)
    assert set(found) == {"lidar"} and set(found["lidar"]) == {"z_m"}
    assert found["lidar"]["z_m"] == pytest.approx(1.7, abs=0.03)
    for value in "LiDAR tilt", "LiDAR heading", "IMU rotation", "IMU time offset", "blind sectors":
        assert f"{value}: cannot be found" in done.stderr


def test_a_bike_on_its_side_stand_changes_no_file_and_gives_no_roll(pillion, simulated, tmp_path):
    stand = simulated("street", "--with", "duration_s: 3, bike: {speed_mps: 0, stand_s: 60}") / "ride.pcap"
    assert "roll_deg" not in pillion("calibrate", stand, status=1).stdout
    (settings := tmp_path / "bike.yaml").write_text("lidar: {roll_deg: 0.4, calibrated: true}\n")
    for out in settings, tmp_path / "new.yaml":
        pillion("calibrate", stand, "--out", out, status=1)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["lidar: {roll_deg: 0.4, calibrated: true}\n"]


def test_the_lean_in_a_gentle_bend_is_not_taken_for_the_mounting(pillion, simulated):
    """15 m/s on a radius of 900 m leans the bike by 1.5 degrees."""
    keys = "road.segments: [{radius_m: 900, turn_deg: 30}], bike.speed_mps: 15, imu.present: false"
    bend = simulated("street", "--duration", 5, "--with", keys) / "ride.pcap"
    found = yaml.safe_load(pillion("calibrate", bend, status=None).stdout)
    assert abs(found["lidar"].get("roll_deg", 0)) < 0.3 and found["lidar"]["calibrated"]


def test_a_ride_without_a_weave_leaves_the_imu_alone(pillion, ride):
    done = pillion("calibrate", ride("turned"), "--from", 9, "--to", 15.5, status=1)
    found = yaml.safe_load(done.stdout)
    assert "imu" not in found and "calibrated" not in found["lidar"]
    assert degrees_apart(found["lidar"], MOUNTINGS["turned"]["lidar"]) < 0.3
    assert "IMU rotation: cannot be found; weave" in done.stderr
