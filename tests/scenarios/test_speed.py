"""A valid report's speed is right to 2 m/s, on roads that do not show it and with sensors that mislead."""
import json
import math
import subprocess
import sys

import pytest
from rig import faults, is_valid

ROAD = {"lanes": 2, "segments": [{"length_m": 900}]}
RAILS = [{"kind": "guardrail", "offset_m": 8, "every_m": 2, "both_sides": True}]
TUNNEL = [{"kind": "tunnel", "width_m": 17, "height_m": 6}]


def houses(at_m, to_m):
    row = {"at_m": at_m, "to_m": to_m, "both_sides": True}
    return [{"kind": "building", "offset_m": 18, "share": 0.85, "scatter_m": 4, **row},
            {"kind": "pole", "offset_m": 9, "every_m": 20, **row}]


def trucks(speed_mps, **rest):
    return [{"class": "truck", "at_m": 150 + along, "offset_m": -1.75 + aside, "speed_mps": speed_mps, **rest}
            for along in (-20, 2, 24) for aside in (-3.5, 3.5)]


@pytest.fixture(scope="module")
def recorded(cached, simulated):
    def folder_of(scene, *arguments):
        text = json.dumps({"road": ROAD, **scene, "bike": {"at_m": 150, "offset_m": -1.75, **scene["bike"]}})
        path = cached(("scene", text), lambda out: (out / "scene.yaml").write_text(text)) / "scene.yaml"
        return simulated(path, *arguments)
    return folder_of


@pytest.fixture(scope="module")
def ride(recorded, replayed, read_lines, root):
    """ride(scene) checks the promise and gives the reports, with their `truth` and scene time `s`."""
    def reports_of(scene, *options, wheel=False):
        folder = recorded(scene)
        if wheel:
            options += "--set", f"can.dbc={root / 'config/simulator.dbc'}", "--set", "can.speed=WheelSpeed"
        truths = read_lines(folder / "truth.jsonl")
        reports = read_lines(replayed(folder / "ride.pcap", *options))
        for report in reports:
            truth = min(truths, key=lambda line: abs(line["t"] - report["t"]))
            report.update(truth=truth["ego"], s=truth["scene_t"])
        errors = [(abs(r["ego"]["speed"] - r["truth"]["speed"]), r["ego"]["speed_sd"])
                  for r in reports if is_valid(r)]
        assert all(error < 2 for error, _ in errors)
        assert sum(error > 2 * sd for error, sd in errors) <= 0.1 * len(errors)
        return reports
    return reports_of


def between(reports, from_s, to_s=math.inf):
    found = [report for report in reports if from_s <= report["s"] < to_s]
    assert found
    return found


@pytest.mark.parametrize("scene", [
    pytest.param({"scenery": RAILS}, id="evenly spaced posts"),
    pytest.param({"actors": trucks(28)}, id="trucks that keep pace"),
    pytest.param({"scenery": TUNNEL, "actors": trucks(28), "lidar.yaw_deg": 15}, id="walls seen askew")])
def test_a_start_in_motion_is_not_taken_for_another_speed(ride, scene):
    for report in between(ride({**scene, "duration_s": 2, "bike": {"speed_mps": 28}}), 0.8):
        assert not is_valid(report) and "speed_unknown" in faults(report)


@pytest.mark.parametrize("yaw_deg", [-92, 88])
def test_house_fronts_seen_sideways_are_not_taken_for_rest(ride, yaw_deg):
    reports = ride({"duration_s": 1.5, "scenery": houses(80, 240), "bike": {"speed_mps": 9},
                    "imu.present": False, "lidar.yaw_deg": yaw_deg})
    assert "mount_sideways" in faults(reports[-1])


def test_a_queue_that_moves_off_does_not_take_the_pose_with_it(ride):
    moves = [{"t_s": 2, "speed_mps": 14, "over_s": 3}]
    reports = ride({"duration_s": 4.5, "bike": {"speed_mps": 0, "moves": moves},
                    "actors": trucks(0, moves=moves)})
    assert all(map(is_valid, between(reports, 1)))


def test_the_wheel_is_learnt_and_set_aside_while_it_spins_locks_or_is_silent(ride):
    events = [{"kind": "wheelspin", "t_s": 3.5, "until_s": 4.3, "slip_mps": 5},
              {"kind": "lock", "t_s": 5, "until_s": 5.6}, {"kind": "silent", "t_s": 6.2, "until_s": 7.2}]
    reports = ride({"duration_s": 8, "scenery": [*houses(80, 160), {**TUNNEL[0], "at_m": 170, "to_m": 600}],
                    "bike": {"speed_mps": 30, "moves": [{"t_s": 5.5, "speed_mps": 20, "over_s": 2}]},
                    "can": {"present": True, "wheel_scale": 1.04, "events": events}}, wheel=True)
    for report in between(reports, 0.5):
        assert is_valid(report) and report["ego"]["speed"] == pytest.approx(report["truth"]["speed"], abs=0.4)
    for report in between(reports, 3.8, 4.2) + between(reports, 5.2, 5.5):
        assert "wheel_disagrees" in faults(report) and report["ego"]["test_ratios"]["wheel"] > 1
    for report in between(reports, 6.6, 7.2):
        assert "wheel_disagrees" not in faults(report) and report["ego"]["test_ratios"]["wheel"] is None
    assert reports[-1]["ego"]["test_ratios"]["wheel"] < 1
    assert reports[-1]["ego"]["wheel_scale"] == pytest.approx(1.04, abs=0.003)


def test_the_wheel_alone_carries_the_speed_and_teaches_nothing_of_its_scale(ride):
    reports = ride({"duration_s": 3, "imu.present": False, "can": {"present": True, "wheel_scale": 1},
                    "bike": {"speed_mps": 12, "moves": [{"t_s": 1.5, "speed_mps": 22, "over_s": 2.5}]}},
                   wheel=True)
    assert all(map(is_valid, between(reports, 0.4)))
    assert reports[-1]["ego"]["wheel_scale"] == pytest.approx(1, abs=0.001)


@pytest.mark.parametrize("pitch_deg", [-8, 8])
def test_an_imu_that_slips_is_found_within_a_second_and_realigned(ride, pitch_deg):
    reports = ride({"duration_s": 5.5, "scenery": houses(80, 300), "bike": {"speed_mps": 12},
                    "imu.slips": [{"t_s": 1, "pitch_deg": pitch_deg}]})
    assert all(map(is_valid, between(reports, 0.5)))
    assert all("imu_disagrees" in faults(report) for report in between(reports, 2, 3))
    assert "imu_disagrees" not in faults(reports[-1])


@pytest.mark.parametrize("wheel", [False, True])
def test_the_map_is_found_again_after_a_tunnel(ride, recorded, mapped, wheel):
    """Without an IMU the pose is lost inside, unless the wheel carries it."""
    scene = {"duration_s": 9.5, "bike": {"speed_mps": 30}, "can.present": True,
             "scenery": [*houses(80, 190), {**TUNNEL[0], "at_m": 195, "to_m": 365}, *houses(370, 520)]}
    survey = recorded({**scene, "duration_s": 10}) / "ride.pcap"
    braking = {"speed_mps": 33, "moves": [{"t_s": 3.5, "speed_mps": 26, "over_s": 2}]}
    reports = ride({**scene, "imu.present": False, "bike": braking}, "--map", mapped(survey), wheel=wheel)
    assert all(map(is_valid, between(reports, 0.5))) == wheel
    for report in between(reports, 9):
        assert is_valid(report) and report["status"]["localisation"] == "on_map"
        assert report["ego"]["map"]["x"] == pytest.approx(report["truth"]["tyres"][0] - 150, abs=5)


def test_the_command_judges_a_hard_ride_and_catches_a_wrong_speed(root, bin_dir, tmp_path, read_lines,
                                                                  monkeypatch):
    done = subprocess.run([sys.executable, root / "tools/hard-rides", "--first", "70", "--rides", "1",
                           "--keep", tmp_path, "--pillion", bin_dir / "pillion"],
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "| Hard roads with a wheel speed: share valid | 1 | 1 |" in done.stdout

    monkeypatch.syspath_prepend(root / "tools")
    from measure.hard_rides import draws, figures
    truths, reports = read_lines(tmp_path / "70.truth.jsonl"), read_lines(tmp_path / "70.jsonl")
    for report in reports[-7:-1]:
        report["ego"]["speed"] += 4
        report["tracks"] = []
    outcome = figures.judge(draws.draw(70), truths, reports)
    assert (outcome.wrong, outcome.omitted) == (6, 6)
    assert not all(met for _, met in figures.table([outcome]))
