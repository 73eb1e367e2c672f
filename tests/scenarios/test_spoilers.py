"""What a spoiled view or a turned LiDAR does to the reports, on the way to a car that stands in the lane."""
import json
import math

import pytest

CAR_M, SPEED_MPS = 203.3, 13
WAYS = {"front", "rear", "left", "right"}
OPEN_COUNTRY = {"road": {"segments": [{"length_m": 400}]},
                "scenery": [{"kind": "tree", "offset_m": 12, "both_sides": True, "share": 0.3}]}
# The scene's keys, the bounds on seen_m.front, and the ways that are lost. A beam that falls by e from 1.9 m
# leaves a car at 1.6 m / tan(e), and the LiDAR is 0.6 m behind the bike's origin.
VIEWS = {
    "wet": ({"wet": 1}, 50, 70, set()),
    "open country": (OPEN_COUNTRY, 50, 70, set()),
    "fog": ({"fog_m": 30}, 10, 19, {"front", "rear"}),
    "weak": ({"lidar.power": 0.1}, 20, 40, set()),
    "film": ({"lidar.dirt": [{"from_deg": -50, "to_deg": 30, "passes": 0.05}]}, 5, 20, {"front"}),
    "mud": ({"lidar.dirt": [{"from_deg": -4, "to_deg": 4, "t_s": 0.5}]}, 5, 1.8 / math.radians(8), {"front"}),
    "smear": ({"lidar.dirt": [{"from_deg": -15, "to_deg": 15, "low_deg": -9.5}]}, 5, 9, {"front"}),
    "dead lasers": ({"lidar.dead_lasers": [{"ring": ring} for ring in range(18, 24)]}, 5, 12,
                    {"front", "rear"}),
    "passenger": ({"bike.passenger_height_m": 2}, 50, 70, {"rear"}),
}


@pytest.fixture
def ride(pillion, tmp_path):
    def reports(keys, duration_s=2.5, *settings):
        scene = {**({} if "road" in keys else {"base": "street"}), "duration_s": duration_s,
                 "bike.speed_mps": SPEED_MPS, "bike.offset_m": -1.75,
                 "bike.at_m": CAR_M - 8 - SPEED_MPS * duration_s,
                 "actors": [{"class": "car", "at_m": CAR_M, "offset_m": -1.75}], **keys}
        (tmp_path / "scene.yaml").write_text(json.dumps(scene))
        pillion("sim", tmp_path / "scene.yaml", "--out", tmp_path)
        return list(map(json.loads, pillion("replay", tmp_path / "ride.pcap", *settings).stdout.splitlines()))
    return reports


def faults(report):
    return set(report["status"]["faults"]) - {"not_calibrated"}


@pytest.mark.parametrize("name", VIEWS)
def test_seen_m_shrinks_to_what_is_seen_and_no_further(ride, name):
    keys, least_m, most_m, lost = VIEWS[name]
    reports = ride(keys)
    for report in reports[12:18]:
        status = report["status"]
        assert status["valid"] and least_m <= status["seen_m"]["front"] <= most_m
        assert {way for way in WAYS if not status["available"][way]} == lost
        assert faults(report) == ({"lidar_partly_blocked"} if lost else set())
    for number, report in enumerate(reports[12:], 12):
        if 5.8 + SPEED_MPS * (len(reports) - number + 5) / 10 < 0.7 * report["status"]["seen_m"]["front"]:
            assert report["tracks"], f"the car is not listed in report {number}"


def test_a_tall_rider_makes_reports_invalid_unless_the_front_is_unwatched(ride):
    blind = ride({"bike.rider_height_m": 1.95}, 1.5)[-1]
    assert not blind["status"]["valid"] and faults(blind) == {"lidar_partly_blocked"}
    excused = ride({"bike.rider_height_m": 1.95}, 1.5, "--set", "alerts.unwatched=front")[-1]
    assert excused["status"]["valid"] and not faults(excused) and not excused["status"]["available"]["front"]


@pytest.mark.parametrize("key, degrees, fault", [("roll_deg", 180, "mount_upside_down"),
                                                 ("yaw_deg", 90, "mount_sideways"),
                                                 ("yaw_deg", 180, "mount_backwards")])
def test_a_lidar_that_faces_the_wrong_way_gives_no_valid_report(ride, key, degrees, fault):
    reports = ride({f"lidar.{key}": degrees}, 1.5)
    assert not any(report["status"]["valid"] for report in reports) and fault in faults(reports[-1])


@pytest.mark.parametrize("axis, degrees", [("roll_deg", 5), ("pitch_deg", -5), ("yaw_deg", 5)])
def test_a_bracket_that_slips_by_five_degrees_is_named_within_three_seconds(ride, axis, degrees):
    slips = [{"t_s": 1, axis: degrees}]
    reports = ride({"lidar.slips": slips, "imu.slips": slips}, 4.2)
    assert reports[8]["status"]["valid"]
    for report in reports[-3:]:
        assert "mount_slipped" in faults(report) and not report["status"]["valid"] and not report["alerts"]


def test_a_low_mounting_claims_no_more_than_the_lidars_range(simulated, replayed, read_lines):
    """From below a car's roof it is the level ring that goes farthest, not the highest that meets the car."""
    ride = simulated("street", "--duration", 1, "--with", "lidar.z_m: 1.2")
    reports = read_lines(replayed(ride / "ride.pcap", "--set", "lidar.z_m=1.2"))
    assert 50 < max(max(report["status"]["sector_seen_m"]) for report in reports) <= 70
