"""Making maps from rides, and finding the bike on them."""
import math
import re
import struct

import numpy as np
import pytest
from scipy.spatial import cKDTree

TOWN = """
road: {shoulder_m: 2.2, segments: [{length_m: 90}, {radius_m: 60, turn_deg: 70}, {length_m: 160}]}
bike: {offset_m: -1.6, speed_mps: 20, until_m: 240}
scenery:
  - {kind: parked_car, offset_m: 4.7, share: 0.4, both_sides: true}
  - {kind: pole, offset_m: 6, both_sides: true}
  - {kind: tree, offset_m: 10, share: 0.4, scatter_m: 3, both_sides: true}
  - {kind: building, offset_m: 19, share: 0.75, scatter_m: 6, both_sides: true}
actors:
  - {class: truck, at_m: 150, offset_m: 1.75, heading_deg: 180, speed_mps: 10}
  - {class: car, at_m: 14, offset_m: -1.6, speed_mps: 20}
"""

RING = """
road: {closed: true, shoulder_m: 2.2, segments: [{radius_m: 50, turn_deg: 360}]}
bike: {offset_m: -1.6, speed_mps: 17, until_m: 370}
scenery:
  - {kind: pole, offset_m: 6, both_sides: true}
  - {kind: tree, offset_m: 10, share: 0.4, scatter_m: 3, both_sides: true}
  - {kind: building, offset_m: -19, share: 0.75, scatter_m: 6}
"""

WOOD = """
road: {segments: [{length_m: 40}, {radius_m: 70, turn_deg: 60}, {length_m: 100}]}
bike: {speed_mps: 15, until_m: 140}
scenery:
  - {kind: tree, offset_m: 5, length_m: 8, width_m: 8, height_m: 14, every_m: 5, scatter_m: 12,
     both_sides: true}
"""

# Two kiosks and a pole, and the same again every 40 m.
CLONES = "road: {segments: [{length_m: 400}]}\nbike: {speed_mps: 20, until_m: 200}\nscenery:\n" + "".join(
    f"  - {{kind: box, at_m: {x}, offset_m: 11, length_m: 14, width_m: 8, height_m: 6}}\n"
    f"  - {{kind: box, at_m: {x + 13}, offset_m: -13, length_m: 9, width_m: 8, height_m: 5}}\n"
    f"  - {{kind: pole, at_m: {x + 24}, offset_m: -6}}\n" for x in range(-80, 320, 40))


@pytest.fixture(scope="module")
def ride(cached, simulated):
    def folder_of(text, *arguments):
        scene = cached(("scene", text), lambda out: (out / "scene.yaml").write_text(text)) / "scene.yaml"
        return simulated(scene, *arguments)
    return folder_of


@pytest.fixture(scope="module")
def town_map(ride, mapped):
    return mapped(ride(TOWN, "--pass", 0) / "ride.pcap")


def states(reports):
    return [report["status"]["localisation"] for report in reports]


def position(pose):
    return np.array([pose["x"], pose["y"], pose["z"]])


def true_positions(truth, reports):
    times, tyres = [row["t"] for row in truth], np.array([row["ego"]["tyres"] for row in truth])
    return np.stack([np.interp([r["t"] for r in reports], times, axis) for axis in tyres.T], axis=1)


def points_of(pillion, prior, folder):
    pillion("export", prior, "--out", folder / "map.pcd")
    _, data = (folder / "map.pcd").read_bytes().split(b"DATA binary\n", 1)
    return np.frombuffer(data, "<f4").reshape(-1, 3)


def worst_jump_m(truth, reports):
    """The most by which a sweep's step in the world differs in length from the true one."""
    steps = [np.linalg.norm(np.diff(path, axis=0), axis=1)
             for path in (np.array([position(r["ego"]) for r in reports]), true_positions(truth, reports))]
    return np.abs(steps[0] - steps[1])[6:-2].max()


@pytest.mark.parametrize("start", [
    ("--start", 100), ("--start", 100, "--wait", 9), ("--start", 70, "--reverse")], ids=str)
def test_the_map_is_found_leaning_standing_or_in_reverse(start, ride, town_map, replayed, read_lines):
    folder = ride(TOWN, "--duration", 3, *start)
    reports = read_lines(replayed(folder / "ride.pcap", "--map", town_map))
    assert states(reports)[-3:] == ["on_map"] * 3
    truth = read_lines(folder / "truth.jsonl")
    # The map's frame is the survey's: the scene's, but for where the bike set off.
    set_off = np.array(read_lines(ride(TOWN, "--pass", 0) / "truth.jsonl")[0]["ego"]["tyres"])
    said = position(reports[-3]["ego"]["map"]) + set_off
    assert np.linalg.norm(said - true_positions(truth, reports)[-3]) < 2.5
    assert worst_jump_m(truth, reports) < 0.03


def test_another_road_is_never_on_the_map(ride, town_map, replayed, read_lines):
    other = ride(TOWN, "--seed", 2, "--duration", 6) / "ride.pcap"
    assert "on_map" not in states(read_lines(replayed(other, "--map", town_map)))


def test_a_street_with_one_house_more_is_not_taken_for_the_mapped_one(ride, town_map, replayed, read_lines):
    kiosk = "  - {kind: box, at_m: 40, offset_m: -9, length_m: 4, width_m: 3, height_m: 6}\nactors:"
    copy = ride(TOWN.replace("actors:", kiosk), "--duration", 3, "--start", 10) / "ride.pcap"
    assert "on_map" not in states(read_lines(replayed(copy, "--map", town_map)))


def test_stout_trunks_do_not_dispute_their_own_map(ride, mapped, replayed, read_lines):
    wood = mapped(ride(WOOD, "--pass", 0) / "ride.pcap")
    found = states(read_lines(replayed(ride(WOOD) / "ride.pcap", "--map", wood)))
    assert set(found[30:]) == {"on_map"}


def test_on_the_map_the_path_follows_the_bend_and_too_fast_is_called(ride, town_map, replayed, read_lines,
                                                                     schema):
    """The bike's lane has a radius of 61.6 m from 90 m on, which takes 40 degrees of lean at 22.5 m/s."""
    folder = ride(TOWN, "--duration", 4, "--with", "bike.speed_mps: 26")
    reports = read_lines(replayed(folder / "ride.pcap", "--map", town_map))
    called = next(report for report in reports if any(a["kind"] == "bend" for a in report["alerts"]))
    schema().validate(called)
    alert = next(alert for alert in called["alerts"] if alert["kind"] == "bend")
    ahead_m = 90 - true_positions(read_lines(folder / "truth.jsonl"), [called])[0, 0]
    assert (alert["side"], alert["level"], alert["track"]) == ("left", 1, 0) and ahead_m > 2 * 26
    assert alert["gap"] == pytest.approx(ahead_m, abs=5)
    assert alert["advised_speed"] == pytest.approx(22.5, abs=1)
    x, y = called["path"][-1]
    assert x > ahead_m + 25 and math.hypot(x - ahead_m, y - 61.6) == pytest.approx(61.6, abs=1.5)
    survey = read_lines(replayed(ride(TOWN, "--pass", 0) / "ride.pcap", "--to", 6, "--map", town_map))
    assert not [alert for report in survey for alert in report["alerts"] if alert["kind"] == "bend"]


def test_rides_are_joined_in_any_direction_and_a_stranger_is_named(ride, pillion, read_lines, tmp_path):
    first, back, stranger = (ride(TOWN, *options) / "ride.pcap" for options in (
        ("--duration", 6), ("--reverse", "--duration", 8), ("--seed", 2, "--duration", 6)))
    done = pillion("map", stranger, back, first, "--out", tmp_path / "both.map")
    assert re.findall("not joined +(.*)", done.stdout) == [str(stranger)] and str(stranger) in done.stderr
    pillion("replay", ride(TOWN, "--pass", 0) / "ride.pcap", "--map", tmp_path / "both.map",
            "--out", tmp_path / "r.jsonl")
    assert set(states(read_lines(tmp_path / "r.jsonl"))[20:]) == {"on_map"}


def test_onto_removes_what_has_gone_and_keeps_the_coordinates(ride, mapped, pillion, tmp_path):
    def count_in_van(prior):
        x, y, z = points_of(pillion, prior, tmp_path).T
        return np.sum((abs(x - 50) < 3.5) & (abs(y - 3.35) < 1.4) & (z > 0.5) & (z < 3)), np.c_[x, y, z]

    van = "  - {kind: parked_truck, at_m: 50, offset_m: 1.75, length_m: 6, height_m: 2.6}\nactors:"
    old = mapped(ride(TOWN.replace("actors:", van), "--pass", 0, "--duration", 4) / "ride.pcap")
    prior = tmp_path / "town.map"
    prior.write_bytes(old.read_bytes())
    stranger = ride(TOWN, "--seed", 2, "--duration", 6) / "ride.pcap"
    assert "could not be joined" in pillion("map", stranger, "--onto", prior, "--out", prior, status=1).stderr
    assert prior.read_bytes() == old.read_bytes()

    pillion("map", ride(TOWN, "--duration", 6) / "ride.pcap", "--onto", prior, "--out", prior)
    (van_before, before), (van_after, after) = count_in_van(old), count_in_van(prior)
    assert van_before > 150 and van_after < 0.05 * van_before
    assert after[:, 0].max() > before[:, 0].max() + 15
    high = before[before[:, 2] > 4][::20]
    assert np.median(cKDTree(after).query(high)[0]) < 0.05


def test_it_stays_off_the_map_while_two_places_fit_equally(ride, mapped, replayed, read_lines):
    prior = mapped(ride(CLONES, "--pass", 0) / "ride.pcap")
    reports = read_lines(replayed(ride(CLONES, "--start", 60, "--duration", 4) / "ride.pcap", "--map", prior))
    assert set(states(reports)[5:]) == {"odometry"}


def test_it_leaves_and_rejoins_with_no_jump_and_the_same_track(ride, mapped, replayed, read_lines):
    prior = mapped(ride(RING, "--pass", 0) / "ride.pcap", "--to", 3)
    folder = ride(RING + "actors: [{class: car, at_m: 15, offset_m: -1.6, speed_mps: 17}]")
    reports = read_lines(replayed(folder / "ride.pcap", "--map", prior))
    letters = "".join({"starting": "s", "odometry": "d", "on_map": "n"}[state] for state in states(reports))
    assert re.fullmatch("s*d+n+d+n+", letters)
    # The rest of the ring looks much like the mapped stretch, and must not be taken for it.
    joined = [report for report in reports if report["ego"]["map"]]
    on_map = np.array([position(report["ego"]["map"]) for report in joined])
    true = true_positions(read_lines(folder / "truth.jsonl"), joined)
    for start in (0, 30):
        told, real = (np.linalg.norm(path - path[start], axis=1) for path in (on_map, true))
        assert np.abs(told - real)[:-2].max() < 0.2
    assert worst_jump_m(read_lines(folder / "truth.jsonl"), reports) < 0.03
    ahead = {t["id"] for r in reports for t in r["tracks"] if math.hypot(t["vx"], t["vy"]) > 12}
    assert len(ahead) == 1


def test_a_loop_is_closed_and_the_summary_says_so(ride, pillion, read_lines, tmp_path):
    folder = ride(RING, "--pass", 0)
    summary = pillion("map", folder / "ride.pcap", "--out", tmp_path / "ring.map").stdout
    assert [path.name for path in tmp_path.iterdir()] == ["ring.map"]
    tyres = np.array([row["ego"]["tyres"] for row in read_lines(folder / "truth.jsonl")])
    length_m = np.linalg.norm(np.diff(tyres, axis=0), axis=1).sum()
    assert float(re.search(r"length +(\d+) m", summary)[1]) == pytest.approx(length_m, abs=15)
    assert float(re.search(r"loops closed +1, .* is ([\d.]+) m", summary)[1]) < 0.02
    assert "weak stretches  0" in summary
    assert (tmp_path / "ring.map").stat().st_size < 3000 * length_m


def test_traffic_that_the_tracker_misses_is_seen_through(ride, mapped, pillion, tmp_path):
    """The van waits until the bike has seen it and come close; only later sweeps show its place empty."""
    van = ("  - {class: truck, at_m: 45, offset_m: 1.75, heading_deg: 180, length_m: 6, height_m: 2.6,\n"
           "     moves: [{t_s: 1.5, speed_mps: 12, over_s: 1.5}]}\n")
    prior = mapped(ride(TOWN + van, "--pass", 0, "--duration", 5) / "ride.pcap")
    x, y, z = points_of(pillion, prior, tmp_path).T
    street = (x > 15) & (x < 75) & (z > 0.5) & (z < 3)
    on_the_lanes, at_the_kerbs = np.sum(street & (abs(y - 1.6) < 3.2)), np.sum(street & (abs(y - 1.6) < 6.5))
    assert on_the_lanes < 30 and at_the_kerbs > 800


def test_a_bare_stretch_is_named(ride, pillion, tmp_path):
    bare = "base: street\nbike: {speed_mps: 20}\nscenery: [{kind: tunnel, at_m: 50, to_m: 400}]"
    recording = ride(bare, "--duration", 8) / "ride.pcap"
    summary = pillion("map", recording, "--out", tmp_path / "m").stdout
    assert re.search(r"weak stretches  1\n .*few landmarks", summary)


@pytest.mark.sanitize
def test_a_damaged_tile_is_a_fault_and_the_rest_still_serves(ride, town_map, pillion, read_lines, tmp_path):
    data = bytearray(town_map.read_bytes())
    offset = 80
    for x, y, size in struct.iter_unpack("<hh4xI132x", data[-144 * struct.unpack_from("<I", data, 24)[0]:]):
        data[offset + size // 2] ^= (x, y) == (2, -1)
        offset += size
    (tmp_path / "hurt.map").write_bytes(data)
    recording = ride(TOWN, "--duration", 3, "--start", 30) / "ride.pcap"
    pillion("replay", recording, "--map", tmp_path / "hurt.map", "--out", tmp_path / "r.jsonl")
    last = read_lines(tmp_path / "r.jsonl")[-1]["status"]
    assert last["valid"] and last["localisation"] == "on_map" and "map_tile_damaged" in last["faults"]


def test_a_failed_run_leaves_the_old_map(ride, pillion, tmp_path):
    (tmp_path / "town.map").write_text("old")
    recording = ride(TOWN, "--pass", 0) / "ride.pcap"
    failed = pillion("map", recording, "--to", 0.3, "--out", tmp_path / "town.map", status=1)
    assert "nothing to map" in failed.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    assert "cannot write" in pillion("map", recording, "--out", tmp_path / "no/town.map", status=1).stderr
    pillion("map", recording, "--out", recording, status=2)


def test_a_cloud_in_utm_coordinates_is_findable(ride, town_map, pillion, replayed, read_lines, tmp_path):
    turn, shift = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]]), np.array([456789.1, 5412345.6, 412.3])
    cloud = np.random.default_rng(1).permutation(points_of(pillion, town_map, tmp_path)) @ turn + shift
    header = f"FIELDS x y z\nSIZE 8 8 8\nTYPE F F F\nPOINTS {len(cloud)}\nDATA binary\n"
    (tmp_path / "utm.pcd").write_bytes(header.encode() + cloud.tobytes())
    pillion("map", tmp_path / "utm.pcd", "--out", tmp_path / "utm.map")
    recording = ride(TOWN, "--duration", 3, "--start", 100) / "ride.pcap"
    own, utm = (read_lines(replayed(recording, "--map", prior))[-1]["ego"]["map"]
                for prior in (town_map, tmp_path / "utm.map"))
    assert np.linalg.norm(position(own) @ turn + shift - position(utm)) < 0.1


def test_a_real_drive_is_found_from_its_middle(drive, mapped, replayed, read_lines):
    recording, _ = drive("kitti_0005")
    found = states(read_lines(replayed(recording, "--from", 7.7, "--map", mapped(recording))))
    assert set(found[20:]) == {"on_map"}


def without_packets(capture, from_s, to_s):
    data = capture.read_bytes()
    kept, at, start_s = [data[:24]], 24, struct.unpack_from("<I", data, 24)[0]
    while at < len(data):
        t_s, _, size = struct.unpack_from("<III", data, at)
        if not from_s <= t_s - start_s < to_s:
            kept.append(data[at:at + 16 + size])
        at += 16 + size
    return b"".join(kept)


def test_a_gap_in_the_data_is_named_in_a_survey_and_mended_on_a_map(ride, town_map, pillion, read_lines,
                                                                    tmp_path):
    (tmp_path / "gap.pcap").write_bytes(without_packets(ride(TOWN, "--pass", 0) / "ride.pcap", 4, 7))
    summary = pillion("map", tmp_path / "gap.pcap", "--out", tmp_path / "gap.map").stdout
    assert "7 s in: the pose was lost" in summary or "8 s in: the pose was lost" in summary
    pillion("replay", tmp_path / "gap.pcap", "--map", town_map, "--out", tmp_path / "r.jsonl")
    reports = read_lines(tmp_path / "r.jsonl")
    assert "lost" in states(reports)
    assert {r["status"]["localisation"] for r in reports if r["t"] > reports[0]["t"] + 10} == {"on_map"}
