"""pillion sim, read by a decoder of the tests' own, against values worked out by hand."""
import collections
import json
import math
import os
import struct
import subprocess

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

EPOCH_S, G = 1790000000, 9.80665
ELEVATIONS = np.radians([
    -30.67, -9.33, -29.33, -8.00, -28.00, -6.67, -26.67, -5.33, -25.33, -4.00, -24.00, -2.67, -22.67, -1.33,
    -21.33, 0.00, -20.00, 1.33, -18.67, 2.67, -17.33, 4.00, -16.00, 5.33, -14.67, 6.67, -13.33, 8.00, -12.00,
    9.33, -10.67, 10.67])
SLOT = np.dtype([("range", "<u2"), ("intensity", "u1")])
BLOCK = np.dtype([("flag", "<u2"), ("azimuth", "<u2"), ("slots", SLOT, 32)])
PACKET = np.dtype([("blocks", BLOCK, 12), ("stamp", "<u4"), ("mode", "u1"), ("product", "u1")])
FRAME = np.dtype([("head", ">u4"), ("a", "V3"), ("counter", ">u2"), ("b", "V3"), ("ticks", ">u4"),
                  ("c", "V3"), ("q", ">f4", 4), ("d", "V3"), ("accel", ">f4", 3), ("e", "V3"),
                  ("gyro", ">f4", 3), ("rest", "V8")])
# Both devices' clocks read the scene's time, and nothing is noisy.
EXACT = ("lidar: {clock_start_s: 0, drift_ppm: 0, noise_m: 0, dropout: 0}, "
         "imu: {clock_start_s: 0, drift_ppm: 0, errors: 0}")
BEND = ("road.segments: [{radius_m: 100, turn_deg: 300}], "
        "bike: {at_m: 99, offset_m: 0, speed_mps: 20, shake: 0}")


class Ride:
    def __init__(self, folder):
        raw, offset, self.datagrams = (folder / "ride.pcap").read_bytes(), 24, collections.defaultdict(list)
        self.arrivals = []
        while offset < len(raw):
            whole_s, part_us, size, _ = struct.unpack_from("=4I", raw, offset)
            frame, offset = raw[offset + 16:offset + 16 + size], offset + 16 + size
            assert sum(struct.unpack("!10H", frame[14:34])) % 0xFFFF == 0
            self.arrivals.append(whole_s - EPOCH_S + part_us * 1e-6)
            self.datagrams[int.from_bytes(frame[36:38], "big")].append((self.arrivals[-1], frame[42:]))
        self.packets = np.frombuffer(b"".join(payload for _, payload in self.datagrams[2368]), PACKET)
        self.ranges = self.packets["blocks"]["slots"]["range"] * 0.002
        serial = b"".join(payload for _, payload in self.datagrams[22611])
        self.frames = np.frombuffer(serial, FRAME, len(serial) // FRAME.itemsize)
        self.truth = [json.loads(line) for line in (folder / "truth.jsonl").read_text().splitlines()]

    def poses(self, times):
        """The truth's position and attitude, and the times that it covers."""
        known = np.array([[f["t"] - EPOCH_S, *(f["ego"][k] for k in ("x", "y", "z", "roll", "pitch", "yaw"))]
                          for f in self.truth])
        pose = CubicSpline(known[:, 0], known[:, 1:])(times)
        covered = (times > known[1, 0]) & (times < known[-2, 0])
        return pose[:, :3], Rotation.from_euler("xyz", pose[:, 3:]), covered

    def world_points(self, mounting_deg=(0, 0, 0)):
        """Each return beyond the bike, and its time. Needs EXACT."""
        packet, block, slot = np.nonzero(self.ranges > 1.6)
        times = self.packets["stamp"][packet] * 1e-6 + block * 46.08e-6 + slot * 1.152e-6
        turn = np.radians(self.packets["blocks"]["azimuth"][packet, block] / 100 + slot * 1.152e-6 * 3600)
        up = ELEVATIONS[slot]
        local = np.c_[np.cos(up) * np.cos(turn), -np.cos(up) * np.sin(turn), np.sin(up)]
        local = Rotation.from_euler("xyz", mounting_deg, degrees=True).apply(local)
        position, attitude, covered = self.poses(times)
        points = position + attitude.apply(local) * self.ranges[packet, block, slot, None]
        return points[covered], times[covered]


@pytest.fixture
def ride(pillion, tmp_path):
    def make(*keys, options=()):
        pillion("sim", os.devnull, "--with", ", ".join(keys), "--out", tmp_path, *options)
        return Ride(tmp_path)
    return make


@pytest.fixture
def truth_of(pillion, tmp_path, read_lines):
    def labels(*arguments):
        path = tmp_path / "truth.jsonl"
        pillion("sim", *arguments, "--out", "-", "--truth", path, stdout=subprocess.DEVNULL)
        return read_lines(path)
    return labels


@pytest.mark.sanitize
def test_packets_are_those_of_an_hdl32e(ride):
    found = ride("duration_s: 1, road.shoulder_m: 100, lidar.drift_ppm: 0")
    packets, blocks = found.packets, found.packets["blocks"]
    assert len(packets) == 1809 and len(found.datagrams[8308]) == 200 and len(found.truth) == 10
    assert (blocks["flag"] == 0xEEFF).all()
    assert set(packets["mode"]) == {0x37} and set(packets["product"]) == {0x21}
    assert set(np.diff(packets["stamp"].astype(int))) == {552, 553}
    assert np.mean(np.diff(blocks["azimuth"].ravel().astype(int)) % 36000) == pytest.approx(16.59, abs=0.05)
    assert found.arrivals == sorted(found.arrivals)
    late_s = [t - i * 552.96e-6 for i, (t, _) in enumerate(found.datagrams[2368])]
    assert 553e-6 < min(late_s) < 700e-6 < max(late_s)

    beside = found.ranges[(blocks["azimuth"] > 4500) & (blocks["azimuth"] < 13500)][:, 0]
    assert np.mean(beside == 0) == pytest.approx(0.01, abs=0.004)
    assert np.mean(beside[beside > 0]) == pytest.approx(1.9 / math.sin(math.radians(30.67)), abs=0.02)
    assert np.std(beside[beside > 0]) == pytest.approx(0.02, abs=0.002)


@pytest.mark.parametrize("mounting", [(0, 0, 0), (12, -9, 90)])
def test_points_fall_on_the_walls_at_speed_in_a_weave(ride, mounting):
    points, _ = ride(
        EXACT, "duration_s: 1.2, road.shoulder_m: 100, lidar.x_m: -0.2",
        "lidar.roll_deg: {}, lidar.pitch_deg: {}, lidar.yaw_deg: {}".format(*mounting),
        "bike: {offset_m: 0, speed_mps: 25, shake: 0, moves: [{weave_m: 1, period_s: 3, over_s: 9}]}",
        "scenery: [{kind: box, at_m: 61, length_m: 2, width_m: 200, height_m: 200}, "
        "{kind: box, at_m: 0, offset_m: 9, length_m: 200, width_m: 2, height_m: 200}]").world_points(mounting)
    misses = np.abs(points - [60, 8, 0])
    assert (np.bincount(misses.argmin(1)) > 2000).all()
    # The azimuth is rounded to 0.01 degrees; a sweep cast from one pose would be out by 2.5 m.
    assert np.percentile(misses.min(1), 99) < 0.006 and misses.min(1).max() < 0.03


def test_a_car_is_where_the_truth_says_when_each_ray_meets_it(ride):
    found = ride(EXACT, "duration_s: 1, road.shoulder_m: 100, bike.offset_m: 0",
                 "actors: [{class: car, at_m: -15, offset_m: 6, speed_mps: 30}]")
    points, times = found.world_points()
    car, times = points[points[:, 2] > 0.005], times[points[:, 2] > 0.005]
    car -= np.c_[-15 + 30 * times, np.full(len(car), 6), np.zeros(len(car))]
    assert car.min(0)[:2] == pytest.approx([-2.2, -0.9], abs=0.06)
    assert car.max(0) == pytest.approx([2.2, 0.9, 1.5], abs=0.1)
    before, frame = found.truth[3:5]
    label, = frame["objects"]
    assert label["x"] == pytest.approx(-15 + 30 * frame["scene_t"], abs=0.002) and label["vx"] == 30
    in_sweep = (times > before["scene_t"]) & (times < frame["scene_t"])
    assert label["points"] == pytest.approx(in_sweep.sum(), abs=5)

    assert not ((abs(car[:, 0]) < 0.9) & (car[:, 2] < 0.21)).any()  # the gap beneath
    side = (abs(car[:, 0] + 0.4) < 1) & (car[:, 1] < -0.4)
    doors, windows = (np.sum(side & (abs(car[:, 2] - z) < 0.22)) for z in (0.6, 1.18))
    assert windows < doors / 3


def test_the_rider_and_the_top_box_block_the_view(ride):
    def blocked_deg(keys):
        found = ride("duration_s: 0.2", keys)
        low_ring = found.ranges[:, :, 4]
        azimuths = found.packets["blocks"]["azimuth"][(low_ring > 0) & (low_ring < 1.3)]
        return set(np.round(azimuths / 9000).astype(int) % 4 * 90)
    assert blocked_deg("bike: {}") == {0, 180}
    assert blocked_deg("bike: {top_box: false}") == {0}


def test_dual_return_pairs_the_blocks_and_sees_past_leaves(ride):
    found = ride("duration_s: 0.5, lidar: {rpm: 1200, dual_return: true}",
                 "scenery: [{kind: hedge, offset_m: 2}, {kind: wall, offset_m: 8}]")
    azimuths = found.packets["blocks"]["azimuth"]
    assert len(found.packets) == 1809 and len(found.truth) == 10 and set(found.packets["mode"]) == {0x39}
    assert (azimuths[:, 0::2] == azimuths[:, 1::2]).all()
    last, strongest = found.ranges[:, 0::2], found.ranges[:, 1::2]
    assert (last >= strongest).all() and 0.02 < np.mean(last > strongest) < 0.2


def test_rain_makes_drops_and_spray_and_loses_the_road(ride):
    def counts(rain):
        points, times = ride(EXACT, f"rain: {rain}, duration_s: 0.8, road.shoulder_m: 100",
                             "bike.speed_mps: 20",
                             "actors: [{class: truck, at_m: 20, offset_m: 3, speed_mps: 20}]").world_points()
        x, y, z = (points - np.outer(times, [20, 0, 0])).T
        return (np.sum((z > 0.1) & (y < -3)), np.sum((z > 0.1) & (x > 7) & (x < 15.3) & (abs(y - 3) < 1.5)),
                np.sum((z < 0.1) & (np.hypot(x, y) > 20)))
    (drops, spray, far_road), dry = counts(1), counts(0)
    assert dry[:2] == (0, 0) and drops > 50 and spray > 200 and far_road < dry[2] / 20


@pytest.mark.sanitize
def ring_ranges(ride, spoiler, from_deg=-180, to_deg=180):
    """On bare asphalt, by column and ring, between two anticlockwise azimuths."""
    made = ride(f"duration_s: 0.3, road.shoulder_m: 100, bike.shake: 0, {EXACT}, {spoiler}")
    azimuths = (180 - made.packets["blocks"]["azimuth"] / 100) % 360 - 180
    return made.ranges[(azimuths > from_deg) & (azimuths < to_deg)][:, np.argsort(ELEVATIONS)]


@pytest.mark.parametrize("spoiler, fades_m", [
    ("lidar.power: 0.09", 21), ("lidar.dirt: [{passes: 0.25}]", 35), ("fog_m: 50", 20.5), ("wet: 1", 35)])
def test_lost_light_shortens_the_range_of_the_road(ride, spoiler, fades_m):
    """Asphalt fades out at 70 m. In this fog 20.5 m is as far, for 20.5 exp(0.06 x 20.5) = 70."""
    assert 0.7 * fades_m < ring_ranges(ride, spoiler).max() < fades_m


def test_dirt_dead_lasers_and_a_passenger_blind_their_own_beams(ride):
    spoiler = ("lidar.dirt: [{from_deg: 40, to_deg: 50, low_deg: -9.5}], lidar.dead_lasers: [{ring: 12}], "
               "bike.passenger_height_m: 2")
    assert list(np.nonzero(ring_ranges(ride, spoiler, 41, 49).any(0))[0]) == [*range(12), 13, 14, 15]
    assert ring_ranges(ride, spoiler, -49, -41)[:, 16:22].all()
    assert ring_ranges(ride, spoiler, 175, 180).max() < 1


def test_a_lidar_that_slips_nose_down_meets_the_road_sooner(ride):
    ranges = ring_ranges(ride, "lidar.slips: [{t_s: 0.1, over_s: 0.05, pitch_deg: 6}]", -1, 1)
    assert ranges[[0, -1], 20] == pytest.approx(1.9 / np.sin(np.radians([4, 10])), rel=0.01)


def test_the_imu_feels_a_steady_bend(ride):
    found = ride(EXACT, BEND, "duration_s: 1")
    frames, lean = found.frames, math.atan(20 ** 2 / 100 / G)
    assert len(frames) in (98, 99, 100) and set(frames["head"]) == {0xFAFF3644}
    assert not (frames.view(np.uint8).reshape(len(frames), -1)[:, 1:].sum(1) % 256).any()
    assert len({len(payload) for _, payload in found.datagrams[22611]}) > 20  # cut anywhere
    # The force is nearly straight down the bike: the IMU rides a circle 0.7 m smaller than the tyres'.
    assert frames["accel"].mean(0) == pytest.approx([0, -0.027, math.hypot(G, 4) - 0.014], abs=0.006)
    assert frames["gyro"].mean(0) == pytest.approx([0, -0.2 * math.sin(lean), 0.2 * math.cos(lean)], abs=5e-4)


def test_the_imu_integrates_to_the_true_path_from_any_mounting(ride):
    found = ride(EXACT, "duration_s: 4, road.hills_m: 3, imu.time_offset_ms: -20, imu.x_m: -0.6, imu.z_m: -1",
                 "imu.roll_deg: 170, imu.pitch_deg: 20, imu.yaw_deg: -80",
                 "bike: {speed_mps: 15, shake: 0}",
                 "bike.moves: [{weave_m: 1, period_s: 3, over_s: 9, speed_mps: 5}]")
    frames = found.frames[50:350]
    position, body, _ = found.poses(frames["ticks"] * 1e-4 - 0.02)
    attitude = body * Rotation.from_euler("xyz", [170, 20, -80], degrees=True)
    turned = attitude[0]
    for rate in (frames["gyro"][1:] + frames["gyro"][:-1]) / 2:
        turned = turned * Rotation.from_rotvec(rate.astype(float) * 0.01)
    assert np.degrees((turned.inv() * attitude[-1]).magnitude()) < 0.03

    place = position + body.apply([-0.6, 0, -1])
    gained = np.cumsum(attitude.apply(frames["accel"].astype(float)) - [0, 0, G], axis=0)[:-1] * 0.01
    assert np.ptp(np.diff(place, axis=0) / 0.01 - gained, axis=0).max() < 0.03
    told = Rotation.from_quat(frames["q"][:, [1, 2, 3, 0]].astype(float)) * attitude.inv()
    assert told.apply([0, 0, 1])[:, 2].min() > math.cos(math.radians(0.05))  # only its north is its own


def test_the_mti_comes_to_believe_that_a_long_bend_is_upright(ride):
    q = ride(BEND, "duration_s: 12, lidar.packet_loss: 1").frames["q"][:, [1, 2, 3, 0]].astype(float)
    roll = Rotation.from_quat(q).as_euler("xyz", degrees=True)[:, 0]
    assert roll[0] == pytest.approx(-22.2, abs=0.7)
    assert roll[-1] == pytest.approx(-22.2 * math.exp(-12 / 60), abs=0.7)


def test_the_clocks_drift_and_wrap(ride):
    found = ride("duration_s: 2, lidar: {clock_start_s: 3599, drift_ppm: 500}",
                 "imu: {clock_start_s: 86399, counter_start: 65500}")
    stamps, frames = found.packets["stamp"].astype(int), found.frames
    assert stamps[0] == 3599000000 and stamps[-1] == pytest.approx(1001000, abs=553)
    late_s = np.array([t for t, _ in found.datagrams[2368]]) - (stamps - stamps[0]) % 3600000000 * 1e-6
    assert late_s[-100:].min() - late_s[:100].min() < -0.0009
    assert list(frames["counter"][35:37]) == [65535, 0]
    assert list(frames["ticks"][99:101] // 100) == [8639999, 0]


def test_a_ride_repeats_and_streams_byte_for_byte(pillion, tmp_path):
    call = ("sim", "demo", "--duration", 1, "--with", "imu.present: false")
    for _ in range(2):  # the second time, a folder has the scene's name
        pillion(*call, "--out", "demo", cwd=tmp_path)
    streamed = pillion(*call, "--out", "-", "--truth", tmp_path / "piped.jsonl", text=False).stdout
    assert streamed == (tmp_path / "demo/ride.pcap").read_bytes()
    assert (tmp_path / "piped.jsonl").read_text() == (tmp_path / "demo/truth.jsonl").read_text()
    assert sorted(path.name for path in (tmp_path / "demo").iterdir()) == ["ride.pcap", "truth.jsonl"]
    assert len(Ride(tmp_path / "demo").frames) == 0


def test_the_seed_makes_the_world_and_a_pass_changes_a_third_of_the_parked_cars(truth_of):
    rows = ", ".join(f"{{kind: parked_car, offset_m: {y}, both_sides: true}}" for y in range(8, 80, 4))

    def parked(seed, number):
        keys = f"duration_s: 0.2, scenery: [{rows}]"
        frame = truth_of(os.devnull, "--with", keys, "--seed", seed, "--pass", number)[0]
        return {(o["x"], o["y"], o["length"]) for o in frame["objects"]}
    survey = parked(5, 0)
    assert len(survey) > 900
    assert len(survey - parked(5, 1)) / len(survey) == pytest.approx(1 / 3, abs=0.04)
    assert not survey & parked(6, 0)


def corners(o):
    turn = np.exp(1j * o["heading"])
    return complex(o["x"], o["y"]) + turn * np.array([complex(a * o["length"], b * o["width"]) / 2
                                                      for a in (-1, 1) for b in (-1, 1)])


def apart(a, b):
    shadows = [[(corners(o) * np.exp(-1j * (axis["heading"] + turn))).real for o in (a, b)]
               for axis in (a, b) for turn in (0, math.pi / 2)]
    return any(p.max() < q.min() or q.max() < p.min() for p, q in shadows)


def test_road_is_paper_1s_first_experiment(truth_of):
    frames, lives = truth_of("road", "--seed", 7), collections.defaultdict(list)
    path = np.array([f["ego"]["tyres"] for f in frames])
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).sum() == pytest.approx(1200, abs=20)
    assert max(f["ego"]["speed"] for f in frames) == pytest.approx(40 / 3.6, abs=0.2)
    for frame in frames:
        for o in (o for o in frame["objects"] if o["id"] < 100000):
            range_m = math.dist((o["x"], o["y"]), frame["ego"]["tyres"][:2])
            lives[o["id"]].append(dict(o, t=frame["t"], range=range_m))
    assert collections.Counter(life[0]["class"] for life in lives.values()) == {
        "car": 34, "truck": 4, "two_wheeler": 15, "pedestrian": 18}
    ends = (frames[0]["t"], frames[-1]["t"])
    assert all(o["t"] in ends or o["range"] > 95 for life in lives.values() for o in (life[0], life[-1]))

    vehicles = [life for life in lives.values() if life[0]["class"] != "pedestrian"]
    speeds = [[math.hypot(o["vx"], o["vy"]) for o in life] for life in vehicles]
    assert sum(min(s) < 0.1 and max(s) > 5 for s in speeds) >= 3
    assert sum(np.ptp(np.unwrap([o["heading"] for o in life])) > 1.4 for life in vehicles) >= 3
    assert sum(any(o["points"] == 0 and o["range"] < 30 for o in life) for life in lives.values()) >= 3
    for frame in frames[::5]:
        bike = dict(x=frame["ego"]["tyres"][0], y=frame["ego"]["tyres"][1], heading=frame["ego"]["yaw"],
                    length=2.6, width=0.9)
        for i, a in enumerate(frame["objects"]):
            assert all(math.dist((a["x"], a["y"]), (b["x"], b["y"])) > 12 or apart(a, b)
                       for b in [bike, *frame["objects"][:i]])


def test_fast_leans_35_degrees_both_ways_at_90_km_h(truth_of):
    egos = [frame["ego"] for frame in truth_of("fast", "--duration", 24)]
    rolls = np.degrees([ego["roll"] for ego in egos])
    assert (rolls.min(), rolls.max()) == pytest.approx((-35, 35), abs=1.2)
    assert [ego["speed"] for ego in egos] == pytest.approx([25] * len(egos), abs=0.3)


def test_the_crowd_has_300_road_users_in_range_from_the_start(truth_of):
    assert len(truth_of("stress/crowd", "--duration", 0.2)[0]["objects"]) >= 300


@pytest.mark.sanitize
@pytest.mark.parametrize("arguments, status, cause", [
    (["nowhere"], 2, "nowhere: No such file or directory, and no shipped scene has that name"),
    (["."], 2, ".: Is a directory"),
    (["street", "--with", "rain: wet"], 2, "--with:1: rain is 'wet', expected a number from 0 to 1"),
    (["tracking/seam", "--start", 600], 2, "--start is 600 m, but the ride is only 162 m long"),
    (["street", "--truth", "missing/truth.jsonl"], 1, "missing/truth.jsonl: cannot write: No such file"),
    (["street", "--truth", "/dev/full"], 1, "/dev/full: cannot write: No space left on device"),
])
def test_a_failed_run_says_why_and_keeps_the_last_ride(pillion, tmp_path, arguments, status, cause):
    (tmp_path / "ride.pcap").write_text("kept")
    assert cause in pillion("sim", *arguments, "--out", ".", cwd=tmp_path, status=status).stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("ride.pcap", "kept")]
