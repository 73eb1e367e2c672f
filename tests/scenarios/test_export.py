"""pillion export, held to the reports of a replay and to other people's readers."""
import base64
import csv
import io
import json
import math
import resource
import signal

import jsonschema
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

FROM_POINTS = np.dtype([("xyz", "<f4", 3), ("intensity", "u1"), ("label", "u1"), ("ring", "u1"), ("", "u1")])
GROUND = 2


@pytest.fixture(scope="module")
def reports(short_ride, replayed, read_lines):
    return read_lines(replayed(short_ride))


@pytest.fixture(scope="module")
def mcap(pillion, node, short_ride, cached):
    """Reading takes seconds, so test processes share what was read."""
    def make(folder):
        pillion("export", short_ride, "--to", 1.2, "--out", folder / "ride.mcap")
        (folder / "read.json").write_text(node("read_mcap.js", folder / "ride.mcap"))
    return json.loads((cached("mcap", make) / "read.json").read_text())


def xyz(vector):
    return np.array([vector[axis] for axis in "xyz"])


def rotation(quaternion):
    return Rotation.from_quat([quaternion[part] for part in "xyzw"])


def assert_is_part_of(ours, theirs):
    assert ours["type"] == theirs.get("type", "integer")  # Foxglove's enumerations have no type
    assert ours.get("contentEncoding") == theirs.get("contentEncoding")
    for name, field in ours.get("properties", {}).items():
        assert_is_part_of(field, theirs["properties"][name])
    if "items" in ours:
        assert_is_part_of(ours["items"], theirs["items"])


def assert_foxglove_can_read(schema):
    assert schema["type"] in ("object", "array", "string", "number", "integer", "boolean")
    assert schema.get("items", {}).get("type") != "array"
    for part in [*schema.get("properties", {}).values(), *filter(None, [schema.get("items")])]:
        assert_foxglove_can_read(part)


def test_mcap_has_foxgloves_types(mcap):
    assert mcap["chunks"] > 1
    assert {topic: content["type"] for topic, content in mcap["topics"].items()} == {
        "/tf": "foxglove.FrameTransform", "/points": "foxglove.PointCloud", "/boxes": "foxglove.SceneUpdate",
        "/report": "pillion.Report"}
    for topic, content in mcap["topics"].items():
        assert_foxglove_can_read(content["schema"])
        if topic != "/report":
            assert_is_part_of(content["schema"], content["official"])
        validator = jsonschema.Draft202012Validator(content.get("official", content["schema"]))
        for message in content["messages"]:
            validator.validate(message)


def test_mcap_holds_the_ride(mcap, reports):
    topics = mcap["topics"]
    assert topics["/report"]["messages"][:10] == reports[:10]
    assert topics["/points"]["times"][:10] == pytest.approx([each["t"] for each in reports[:10]], abs=1e-5)

    report = reports[9]
    ego = report["ego"]
    cubes = topics["/boxes"]["messages"][9]["entities"][0]["cubes"]
    assert len(cubes) == len(report["tracks"]) > 0
    for cube, track in zip(cubes, report["tracks"]):
        box = [track["x"], track["y"], track["height"] / 2, track["length"], track["width"], track["height"]]
        assert [*xyz(cube["pose"]["position"]), *xyz(cube["size"])] == pytest.approx(box, abs=0.01)

    bike, body, lidar = topics["/tf"]["messages"][27:30]
    assert [link["child_frame_id"] for link in (bike, body, lidar)] == ["bike", "body", "lidar"]
    attitude = Rotation.from_euler("ZYX", [ego["yaw"], ego["pitch"], ego["roll"]])
    assert (attitude.inv() * rotation(bike["rotation"]) * rotation(body["rotation"])).magnitude() < 1e-5
    assert xyz(bike["translation"]) == pytest.approx(xyz(ego), abs=1e-3)
    assert xyz(lidar["translation"]) == pytest.approx([0, 0, 1.9], abs=0.05)

    cloud = topics["/points"]["messages"][9]
    assert [field["offset"] for field in cloud["fields"]] == [0, 4, 8, 12, 13, 14]
    points = np.frombuffer(base64.b64decode(cloud["data"], validate=True), FROM_POINTS)
    around = points["xyz"] + xyz(cloud["pose"]["position"]) - xyz(ego)
    road = around[(points["label"] == GROUND) & (np.hypot(*around[:, :2].T) < 6)]
    assert len(points) > 30000 and points["ring"].max() == 31
    assert abs(np.median(road[:, 2])) < 0.15


@pytest.mark.sanitize
def test_csv_has_every_track(pillion, short_ride, reports):
    text = pillion("export", short_ride, "--format", "csv", "--out", "-").stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    expected = [(report, track) for report in reports for track in report["tracks"]]
    assert len(rows) == len(expected) > 0
    for row, (report, track) in zip(rows, expected):
        ego = report["ego"]
        assert (float(row["t"]), row["class"]) == (report["t"], track["class"])
        for name in set(track) - {"class", "evidence", "position_cov", "velocity_cov"}:
            assert float(row[name]) == pytest.approx(float(track[name]), abs=0.006)
        assert float(row["velocity_cov_yy"]) == track["velocity_cov"][2]
        world = complex(ego["x"], ego["y"]) + complex(track["x"], track["y"]) * math.e ** (1j * ego["yaw"])
        assert complex(float(row["world_x"]), float(row["world_y"])) == pytest.approx(world, abs=0.003)


@pytest.mark.sanitize
def test_the_format_follows_the_option_or_the_extension(pillion, short_ride, reports, tmp_path):
    pillion("export", short_ride, "--to", 0.8, "--out", tmp_path / "path.TUM")
    first = next(report for report in reports if report["status"]["valid"])
    assert first["t"] == pytest.approx(np.loadtxt(tmp_path / "path.TUM")[:, 0].min(), abs=0.5)
    pillion("export", short_ride, "--to", 0.35, "--format", "mcap", "--out", tmp_path / "named.csv")
    assert (tmp_path / "named.csv").read_bytes().endswith(b"\x89MCAP0\r\n")

    sweeps = ("export", short_ride, "--to", 0.35, "--format", "pcd", "--out", tmp_path / "sweeps")
    pillion(*sweeps)
    assert b"FIELDS x y z" in (tmp_path / "sweeps/000001.pcd").read_bytes()[:200]
    assert "already" in pillion(*sweeps, status=1).stderr


def test_wrong_calls_say_why(pillion, short_ride, tmp_path):
    copy = tmp_path / "ride.pcap"
    copy.write_bytes(b"precious")
    for words, cause in [(["--out", tmp_path / "ride.bag"], "--format"),
                         (["--out", tmp_path / "ride.csv", "--format", "xls"], "mcap, csv, tum or pcd"),
                         (["--out", tmp_path / "ride.pcd"], "FOLDER"),
                         (["--out", copy, "--format", "csv"], "overwrite")]:
        assert cause in pillion("export", copy, *words, status=2).stderr
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("ride.pcap", b"precious")]


def test_no_recording_is_overwritten(pillion, short_ride, tmp_path):
    start = short_ride.read_bytes()[:100000]
    (tmp_path / "000001.pcap").write_bytes(start)
    for words in (["export", "--format", "csv"], ["replay"], ["map"]):
        assert "a recording" in pillion(*words, tmp_path, "--out", tmp_path / "000001.pcap", status=2).stderr
    assert (tmp_path / "000001.pcap").read_bytes() == start


def test_a_failure_leaves_the_older_file(pillion, short_ride, tmp_path):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))

    out = tmp_path / "ride.mcap"
    out.write_bytes(b"older")
    assert "ride.mcap: cannot write" in pillion("export", short_ride, "--out", out, status=1,
                                                preexec_fn=small_disk).stderr
    pillion("export", __file__, "--out", out, status=1)
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("ride.mcap", b"older")]
