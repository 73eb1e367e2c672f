"""ROS bags: every container, each driver's form of cloud, damage, clocks, the mounting and the limits."""
import contextlib
import json
import math
import pathlib
import shutil
import sqlite3
import struct
import subprocess
import sys
import tarfile

import bags
import numpy as np
import pytest

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "tools"))
from measure.bags import drivers, simulated as decoder  # noqa: E402
from measure.bags.drivers import DRIVERS, MS, NS, imu, recorded  # noqa: E402
from measure.bags.room import HEIGHT_M, START_NS, TURN_NS, room  # noqa: E402

ROOM = room()
CLOUDS = list(drivers.bare_clouds(ROOM, stamp_at_end=False))
MESSAGES = list(recorded([CLOUDS, imu(ROOM)]))
ENDS_S = [(START_NS + turn * TURN_NS) / NS for turn in range(1, 7)]


@pytest.fixture
def saved(tmp_path):
    """saved(topic, ...) records the topics as an MCAP; saved(content) takes it as it is."""
    def save(*topics, name="ride.mcap"):
        content = topics[0] if isinstance(topics[0], bytes) else bags.mcap(recorded(topics))
        (tmp_path / name).write_bytes(content)
        return tmp_path / name
    return save


@pytest.fixture
def inspect(pillion):
    return lambda *words: json.loads(pillion("inspect", *words, "--json").stdout)


def reports(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def times(done):
    return pytest.approx([report["t"] for report in reports(done)], abs=0.001, rel=0)


def clouds(make, ride=ROOM):
    """make(points) gives the fields of each turn's cloud."""
    return [drivers.Message(int(points.t_ns.max()) + 5 * MS, "/points", drivers.CLOUD, make(points))
            for points in ride.turns(180)]


def restamped(messages, shift):
    """shift(t_ns) gives the stamp."""
    for message in messages:
        stamp, frame = message.fields["header"].values()
        t_ns = shift(stamp["sec"] * NS + stamp["nanosec"])
        yield message._replace(fields=message.fields | {"header": drivers.header(t_ns, frame)})


@pytest.fixture(scope="module")
def expected(pillion, cached):
    bag = cached("room bag", lambda out: (out / "a.mcap").write_bytes(bags.mcap(MESSAGES))) / "a.mcap"
    done = pillion("replay", bag)
    assert times(done) == ENDS_S and {report["status"]["imu"] for report in reports(done)} == {"ok"}
    assert f"height is {HEIGHT_M:.2f} m, measured from the ground" in done.stderr
    return done.stdout


# Containers

@pytest.mark.sanitize
def test_what_rosbags_wrote_is_read(inspect, root, tmp_path):
    """Made by tools/measure/bags/samples.py: three turns of the room in every container and compression."""
    with tarfile.open(root / "tests/scenarios/rosbags_samples.tar.xz") as archive:
        archive.extractall(tmp_path)
    found = [inspect(path) for path in tmp_path.iterdir()]
    assert sorted(each["format"] for each in found) == ["mcap"] * 4 + ["ros1"] * 3 + ["sqlite"] * 3
    for each in found:
        assert (each["lidar"]["returns_used"], each["imu"]["rate_hz"]) == (3 * 16 * 72, 100)
        assert abs(each["mounting"]["yaw_deg"]) == 180


FORMS = {
    "a.bag.active": bags.ros1,
    "lz4.bag": lambda messages: bags.ros1(messages, "lz4"),
    "a.db3": bags.sqlite,
    "lz4.mcap": lambda messages: bags.mcap(messages, "lz4"),
    "big_endian.mcap": lambda messages: bags.mcap(messages, encode=lambda f: bags.serialise(f, order=">")),
    "xcdr2.mcap": lambda messages: bags.mcap(messages, encode=lambda f: bags.serialise(f, widest=4)),
    "topic_after_topic.mcap": lambda messages: bags.mcap(sorted(messages, key=lambda m: m.topic)),
    "no name's ending?": bags.sqlite,
}


@pytest.mark.sanitize
@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_reports(pillion, saved, expected, name):
    assert pillion("replay", saved(FORMS[name](MESSAGES), name=name)).stdout == expected


@pytest.mark.parametrize("ending, write", [("bag", bags.ros1), ("db3", bags.sqlite), ("mcap", bags.mcap)])
def test_a_split_bag_is_read_in_order(pillion, saved, expected, tmp_path, ending, write):
    for number in range(11):
        saved(write(MESSAGES[8 * number:8 * number + 8]), name=f"ride_{number}.{ending}")
    saved(b"", name=f"ride_11.{ending}")
    done = pillion("replay", tmp_path)
    assert done.stdout == expected and f"ride_11.{ending}: skipped: it is empty" in done.stderr


def test_messages_left_in_sqlites_log_are_read_and_nothing_is_written(pillion, expected, tmp_path):
    (tmp_path / "live").mkdir()
    with contextlib.closing(sqlite3.connect(tmp_path / "live/a.db3")) as db:
        db.execute("PRAGMA journal_mode = WAL")
        bags.fill_sqlite(db, MESSAGES)
        left = shutil.copytree(tmp_path / "live", tmp_path / "left", ignore=shutil.ignore_patterns("*-shm"))
    before = {path: path.read_bytes() for path in left.iterdir()}
    assert pillion("replay", left).stdout == expected
    assert {path: path.read_bytes() for path in left.iterdir()} == before


@pytest.mark.sanitize
@pytest.mark.parametrize("zeros", [0, 100_000])
@pytest.mark.parametrize("name", ["a.bag.active", "lz4.bag", "a.db3", "lz4.mcap", "xcdr2.mcap"])
def test_a_power_cut_costs_only_the_end(pillion, saved, name, zeros):
    whole = FORMS[name](MESSAGES)
    done = pillion("replay", saved(whole[:len(whole) * 3 // 4] + bytes(zeros), name=name))
    found = [round(report["t"], 3) for report in reports(done)]
    assert found[:4] == ENDS_S[:4] and len(found) <= 5 and "warning" in done.stderr


def test_reading_goes_on_after_a_damaged_chunk(pillion, saved):
    magic = bytes.fromhex("04224d18")
    parts = bags.mcap(MESSAGES, "lz4").split(magic)
    done = pillion("replay", saved(magic.join(parts[:3]) + b"junk" + magic.join(parts[3:])))
    assert "lz4 data is damaged" in done.stderr and abs(reports(done)[-1]["t"] - ENDS_S[-1]) < 0.001


def with_points(count):
    return bags.mcap([CLOUDS[0]._replace(fields=CLOUDS[0].fields | {"width": count})])


@pytest.mark.parametrize("content, cause", [
    (lambda: b"", "the file is empty"),
    (lambda: b"#ROSBAG V1.2\n" + bytes(99), "not a ROS 1 bag of format 2.0"),
    (lambda: bags.mcap(imu(ROOM)), "no sound message of the type PointCloud2 or VelodyneScan"),
    (lambda: bags.mcap(MESSAGES, "brotli"), "none of lz4, bz2 and zstd"),
    (lambda: bags.mcap([]) + struct.pack("<BQ", 6, 1 << 40), "past the limit of 1073741824"),
    (lambda: bags.mcap(CLOUDS[:1]) + struct.pack("<BQH20x", 5, 65 << 20, 1), "limit of 64 MB"),
    (lambda: with_points(2**20 + 1), "past the limit of 1048576"),
    (lambda: with_points(9999), "9999 points has only"),
    (lambda: bags.mcap((0, f"/{n}", "a/B", {}) for n in range(4097)), "limit of 4096 topics"),
    (lambda: bags.mcap(drivers.ouster_clouds(room(1, 136))), "136 rings are past the limit of 128"),
], ids="empty old no_lidar packing record message points short topics rings".split())
def test_a_refusal_names_the_file_and_the_cause(pillion, saved, content, cause):
    message = pillion("replay", saved(content()), status=1).stderr
    assert "ride.mcap" in message and cause in message


def test_a_piped_bag_is_told_to_be_a_file(pillion):
    assert b"must be a file" in pillion("replay", "-", input=bags.ros1(CLOUDS), text=False, status=1).stderr


@pytest.mark.parametrize("write", [bags.ros1, bags.sqlite, bags.mcap])
def test_memory_does_not_grow_with_length(bin_dir, saved, write):
    def peak_kb(turns):
        ride = room(turns)
        bag = saved(write(recorded([drivers.bare_clouds(ride, False), imu(ride)])))
        return int(subprocess.run(["time", "-f", "%M", bin_dir / "pillion", "inspect", bag], check=True,
                                  capture_output=True).stderr.split()[-1])
    assert peak_kb(130) < peak_kb(40) + 1500  # the files differ by 6,600 kB


# Clouds

def flat(points, step=12, **more):
    fields = {name: (offset, kind, np.broadcast_to(values, points.t_ns.shape).ravel())
              for name, (offset, kind, values) in more.items()}
    return drivers.cloud(points.t_ns.min(), "lidar", points.xyz.reshape(-1, 3), step, **fields)


def since_start(points):
    return points.t_ns - points.t_ns.min()


def shuffled(points):
    xyz = np.random.default_rng(1).permutation(points.xyz.reshape(-1, 3))
    return drivers.cloud(points.t_ns.min(), "lidar", xyz, 12)


LAYOUTS = {  # where the rings and the times come from
    "nebula": (lambda p: flat(p, 19, channel=(12, "u2", np.arange(16)), time_stamp=(14, "u4", since_start(p)),
                              intensity=(18, "u1", 9)), "numbers", "points"),
    "robosense": (lambda p: flat(p, 22, ring=(12, "u2", np.arange(16) * 7 % 16),
                                 timestamp=(14, "f8", p.t_ns / NS)), "numbers", "points"),
    "absolute_ns": (lambda p: flat(p, 20, timestamp=(12, "f8", p.t_ns)), "elevation", "points"),
    "milliseconds": (lambda p: flat(p, 16, time=(12, "f4", since_start(p) / MS)), "elevation", "points"),
    "all_zero": (lambda p: flat(p, 18, time=(12, "f4", 0), ring=(16, "u2", 0)), "elevation", "azimuth"),
    "rings_as_columns": (lambda p: drivers.cloud(p.t_ns.min(), "lidar", p.xyz, 16), "numbers", "azimuth"),
    "anticlockwise": (lambda p: flat(p._replace(xyz=p.xyz * [1, -1, 1])), "elevation", "azimuth"),
    "shuffled": (shuffled, "elevation", "azimuth"),
    "no_stamp": (lambda p: flat(p) | {"header": drivers.header(0, "")}, "elevation", "azimuth"),
}


@pytest.mark.sanitize
@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_whole_turn_on_time(pillion, inspect, saved, name):
    make, rings_from, times_from = LAYOUTS[name]
    bag = saved(clouds(make))
    lidar = inspect(bag)["lidar"]
    assert (lidar["rings"], lidar["columns"], lidar["returns_used"]) == (16, 360, 6 * 16 * 360)
    assert lidar["rings_from"] == rings_from and lidar["times_from"].startswith(times_from)
    late_s = 0.005 if name == "no_stamp" else 0
    assert times(pillion("replay", bag)) == [t + late_s for t in ENDS_S]


def test_the_arrival_tells_that_a_stamp_is_the_end(pillion, saved):
    assert times(pillion("replay", saved(drivers.bare_clouds(ROOM, stamp_at_end=True)))) == ENDS_S


@pytest.mark.parametrize("stamp_at_end", [False, True])
def test_sky_at_the_cut_moves_no_echo_in_time(pillion, saved, stamp_at_end):
    ride = room()
    for cut in range(1 + 3 * 360, len(ride.slots), 360):
        ride.slots["range"][cut - 36:cut + 54] = 0
    done = pillion("replay", saved(drivers.bare_clouds(ride, stamp_at_end)))
    assert times(done) == ENDS_S[:2] + [t - 0.01 for t in ENDS_S[2:]]


def test_an_empty_cloud_is_passed_over(pillion, saved):
    empty = CLOUDS[0]._replace(fields=CLOUDS[0].fields | {"width": 0, "data": b""})
    assert times(pillion("replay", saved([empty, *CLOUDS[1:]]))) == ENDS_S[1:]


def test_128_rings_keep_every_echo(inspect, saved):
    lidar = inspect(saved(drivers.bare_clouds(room(2, 128, 512), False)))["lidar"]
    assert (lidar["rings"], lidar["returns_used"]) == (128, 2 * 128 * 512)


@pytest.mark.parametrize("azimuth_deg, elevation_deg", [(35, (-35, 35)), (180, (-7, 52)), (180, (45, 90))],
                         ids=["forward", "prism", "camera"])
def test_what_does_not_spin_is_refused(pillion, saved, azimuth_deg, elevation_deg):
    rng = np.random.default_rng(1)

    def scatter(points):
        turn, rise = np.radians(rng.uniform((-azimuth_deg, elevation_deg[0]), (azimuth_deg, elevation_deg[1]),
                                            (9000, 2))).T
        xyz = 9 * np.stack([np.cos(rise) * np.cos(turn), np.cos(rise) * np.sin(turn), np.sin(rise)], -1)
        return drivers.cloud(points.t_ns.min(), "livox", xyz, 12)

    assert "not a spinning LiDAR" in pillion("replay", saved(clouds(scatter)), status=1).stderr


@pytest.fixture(scope="module")
def bend(simulated, replayed, read_lines):
    capture = simulated("fast", "--start", 225, "--duration", 2.4) / "ride.pcap"
    return decoder.read(capture), read_lines(replayed(capture))


@pytest.mark.parametrize("driver, write", [("packets", bags.ros1), ("velodyne", bags.sqlite),
                                           ("ouster", bags.mcap), ("hesai", bags.ros1),
                                           ("xyz_end", bags.mcap)])
def test_a_leaning_ride_is_seen_as_in_its_own_capture(pillion, saved, bend, driver, write):
    """A sample of tools/bag-trial."""
    ride, own = bend
    last = reports(pillion("replay", saved(write(recorded(DRIVERS[driver](ride))))))[-2]
    twin = min(own, key=lambda report: abs(report["t"] - last["t"]))
    assert last["status"]["valid"] and last["status"]["imu"] == "ok" and abs(twin["ego"]["roll"]) > 0.5
    roll = np.interp(last["t"], [report["t"] for report in own], [report["ego"]["roll"] for report in own])
    assert last["ego"]["roll"] == pytest.approx(roll, abs=0.03)
    assert last["ego"]["speed"] == pytest.approx(twin["ego"]["speed"], abs=0.5)
    near = [track for track in twin["tracks"] if track["moving"] and math.hypot(track["x"], track["y"]) < 30]
    assert near
    for track in near:
        assert min(math.hypot(track["x"] - k["x"], track["y"] - k["y"]) for k in last["tracks"]) < 3


# Topics, clocks and the mounting

def test_several_topics_are_listed_with_the_setting_that_chooses(pillion, saved, expected):
    bag = saved(MESSAGES, [message._replace(topic="/rear") for message in CLOUDS[3:]])
    assert "bag.lidar_topic=TOPIC from: /points, /rear" in pillion("replay", bag, status=2).stderr
    assert "are: /points, /rear" in pillion("replay", bag, "--set", "bag.lidar_topic=/x", status=2).stderr
    assert pillion("replay", bag, "--set", "bag.lidar_topic=points").stdout == expected
    assert "no IMU data" in pillion("replay", bag, "--set", "bag.lidar_topic=/rear",
                                    "--set", "bag.imu_topic=none").stderr


@pytest.mark.parametrize("samples, note, status", [
    (lambda: imu(ROOM, clock_ns=900 * NS - START_NS), "on two clocks", "ok"),
    (lambda: imu(ROOM, units=(9.80665, 1)), "is read as g", "ok"),
    (lambda: imu(ROOM, units=(1000, 1)), "set aside: its acceleration", "absent"),
    (lambda: restamped(imu(ROOM), lambda t_ns: START_NS), "set aside: its stamps do not advance", "absent"),
    (lambda: (m._replace(arrival_ns=START_NS) for m in imu(ROOM, clock_ns=-10**6 * NS)),
     "set aside: its stamps are on another clock", "absent"),
], ids=["clock", "g", "no_gravity", "stuck", "untied"])
def test_an_odd_imu_is_mended_or_set_aside(pillion, saved, samples, note, status):
    done = pillion("replay", saved(CLOUDS, samples()))
    assert note in done.stderr and times(done) == ENDS_S and reports(done)[-1]["status"]["imu"] == status


@pytest.mark.parametrize("jump_s", [-3600, 3600])
def test_time_runs_on_when_the_clock_is_set(pillion, saved, jump_s):
    ride = room(12)
    topics = [restamped(topic, lambda t_ns: t_ns + jump_s * NS * (t_ns >= START_NS + 10 * TURN_NS))
              for topic in DRIVERS["xyz_start"](ride)]
    done = pillion("replay", saved(*topics))
    assert times(done) == [ENDS_S[0] + turn / 10 for turn in range(12)] and "jump" in done.stderr


def test_the_mounting_comes_from_the_settings_then_tf_then_the_ground(inspect, saved):
    def mounting(z_m, *words):
        quarter = (0, 0, math.sqrt(0.5), math.sqrt(0.5))
        frames = drivers.transforms(START_NS, ("map", "base_link", (9, 9, 9), quarter),
                                    ("base_link", "rack", (0.5, 0, 1), quarter),
                                    ("rack", "lidar", (0.2, 0, z_m - 1), (0, 0, 0, 1)))
        found = inspect(saved([frames], CLOUDS), *words)["mounting"]
        return pytest.approx([found[key] for key in ("x_m", "y_m", "z_m", "yaw_deg")], abs=0.01)

    assert mounting(1.45) == [0.5, 0.2, 1.45, 90]
    assert mounting(1.05) == [0.5, 0.2, HEIGHT_M, 90]
    assert mounting(1.45, "--set", "lidar.z_m=1.9", "--set", "lidar.yaw_deg=0") == [0.5, 0.2, 1.9, 0]


def test_a_part_can_be_played_and_a_bag_is_exported_but_never_overwritten(pillion, saved, tmp_path):
    bag = saved(MESSAGES)
    assert times(pillion("replay", bag, "--from", 0.25, "--to", 0.55)) == ENDS_S[2:5]
    pillion("export", bag, "--format", "pcd", "--out", tmp_path / "clouds")
    assert len(list((tmp_path / "clouds").iterdir())) == 6
    assert pillion("replay", bag, "--out", bag, status=2) and bag.read_bytes() == bags.mcap(MESSAGES)


# Real bags

@pytest.mark.parametrize("name, model, packets, returns", [("vlp16_ros2", "vlp16", 603, 116_827),
                                                           ("vlp32c_ros2", "vlp32c", 379, 131_305)])
def test_real_velodyne_bags(pillion, inspect, data, name, model, packets, returns):
    lidar = inspect(data / "bags" / name)["lidar"]
    assert (lidar["model"], lidar["data_packets"], lidar["returns"]) == (model, packets, returns)
    assert len(reports(pillion("replay", data / "bags" / name))) == lidar["sweeps"] >= 3


def test_a_real_luminar_is_listed_and_refused(pillion, inspect, data):
    found = inspect(data / "bags/luminar_lz4.bag")
    assert (len(found["topics"]), found["lidar"]["returns"]) == (3, 180_822)
    assert "not a spinning LiDAR" in pillion("replay", data / "bags/luminar_lz4.bag", status=1).stderr


def test_a_real_depth_camera_is_listed_and_refused(inspect, data, tmp_path):
    subprocess.run(["tar", "-xf", data / "bags/xyz_only_mcap.tar.xz", "-C", tmp_path], check=True)
    bag, = tmp_path.iterdir()
    found = inspect(bag)
    shutil.rmtree(bag)
    assert found["lidar"]["returns"] == 10_271_656 and "depth camera" in found["notes"][0]
