"""Recordings of real sensors decode to the counts that came with them, and replay the same way twice."""
import json
import shutil

import pytest

CAPTURES = {  # model, data packets, position packets, returns, rpm
    "hdl32e_traffic_queue_gps": ("hdl32e", 2702, 299, 872_800, 707),
    "hdl32e_static_mast": ("hdl32e", 603, 65, 173_104, 656),
    "hdl32e_half_revolution_gps": ("hdl32e", 91, 9, 30_596, 712),
    "vlp16_outdoor_gps": ("vlp16", 291, 56, 87_529, 599),
    "vlp16_wrong_product_byte": ("vlp16", 84, 16, 19_579, 599),
    "vlp16_indoor_1200rpm": ("vlp16", 1902, 367, 700_400, 1199),
    "vlp16_dual_return": ("vlp16", 603, 0, 116_827, 600),
    "vlp32c_limited_fov": ("vlp32c", 379, 0, 131_305, 600),
}
LOGS = {  # good frames, MTData2 frames, samples
    **{f"mtig710/stream{number}": (100, 100, 96) for number in (1, 2, 3, 4)},
    "mtig710/stream5": (100, 100, 92),
    "mti300/frames": (12, 12, 12),
    "mti300/requests": (9, 0, 0),
    "mti300/replies": (9, 0, 0),
}


@pytest.fixture
def inspect(pillion):
    return lambda path: json.loads(pillion("inspect", path, "--json").stdout)


@pytest.mark.sanitize
@pytest.mark.parametrize("name", CAPTURES)
def test_a_capture_has_its_counts(inspect, data, name):
    found = inspect(data / f"captures/{name}.pcap")
    lidar, (*counts, rpm) = found["lidar"], CAPTURES[name]
    assert [lidar[key] for key in ("model", "data_packets", "position_packets", "returns")] == counts
    assert lidar["rpm"] == pytest.approx(rpm, abs=3)
    assert (lidar["dual_return"], lidar["limited_view"]) == ("dual" in name, "limited" in name)
    assert lidar.get("gps", {}).get("fix", False) == name.endswith("gps")
    assert lidar["bad_packets"] == lidar["lost_packets"] == lidar["clock_jumps"] == 0
    assert found["imu"]["frames"] == 0
    assert any("product byte" in note for note in found["notes"]) == ("wrong" in name or "indoor" in name)


def test_gps_is_described(inspect, data):
    gps = inspect(data / "captures/vlp16_outdoor_gps.pcap")["lidar"]["gps"]
    assert gps["pps"] == "locked" and gps["stamps_are_utc"]
    assert gps["speed_mps"] == pytest.approx(10.3 * 1852 / 3600, abs=0.001)


@pytest.mark.sanitize
@pytest.mark.parametrize("name", LOGS)
def test_an_xsens_log_has_its_counts(inspect, data, name):
    imu = inspect(data / f"xsens/{name}.bin")["imu"]
    assert (imu["frames"], imu["data_frames"], imu["samples"], imu["skipped_bytes"]) == (*LOGS[name], 0)
    if "stream" in name:
        assert imu["lost_frames"] == imu["restarts"] == imu["bad_frames"] == 0


def test_the_words_name_the_device_and_what_it_lacks(pillion, data):
    assert "037003F8" in pillion("inspect", data / "xsens/mti300/replies.bin").stdout
    assert "no rate of turn" in pillion("inspect", data / "xsens/mtig710/stream5.bin").stdout


def test_a_kitti_drive_keeps_its_points(inspect, drive):
    found = inspect(drive("kitti_0009")[0])
    assert found["lidar"]["sweeps"] == found["imu"]["samples"] == 51
    assert found["lidar"]["returns_used"] > 0.998 * found["lidar"]["returns"]


def test_two_replays_give_the_same_bytes_with_either_kernel(pillion, data, drive):
    queue = data / "captures/hdl32e_traffic_queue_gps.pcap"
    for recording in queue, drive("argoverse")[0], drive("kitti_0009")[0]:
        first, second, plain = (pillion("replay", recording, "--to", 2, "--set", f"cpu.vector={use}").stdout
                                for use in ("true", "true", "false"))
        assert len(first.splitlines()) > 15 and first == second == plain


@pytest.fixture
def short_drive(drive, tmp_path):
    """Five scans, laid out as in KITTI's own downloads."""
    source, copy = drive("kitti_0009")[0], tmp_path / "drive"
    for folder in "oxts", "velodyne_points":
        (copy / folder / "data").mkdir(parents=True)
        for path in sorted((source / folder / "data").iterdir())[:5]:
            shutil.copyfile(path, copy / folder / "data" / path.name)
        for path in (source / folder).glob("timestamps*.txt"):
            (copy / folder / path.name).write_text("".join(path.read_text().splitlines(keepends=True)[:5]))
    shutil.copyfile(source / "calib_imu_to_velo.txt", tmp_path / "calib_imu_to_velo.txt")
    return copy


@pytest.mark.sanitize
def test_a_drive_saved_on_windows_reads_the_same(pillion, short_drive):
    clean = pillion("replay", short_drive).stdout
    assert [json.loads(line)["status"]["imu"] for line in clean.splitlines()] == ["ok"] * 5
    for number, path in enumerate(short_drive.parent.rglob("*.txt")):
        path.write_text(path.read_text() + "\n", ("utf-8-sig", "utf-16")[number % 2], newline="\r\n")
    assert pillion("replay", short_drive).stdout == clean


@pytest.mark.parametrize("name, content, cause", [
    ("velodyne_points/data/0000000002.bin", bytes(1001), "0000000002.bin: cut short"),
    ("velodyne_points/data/0000000002.bin", 300_001 * 16, "limit of 300000 points"),
    ("velodyne_points/timestamps_end.txt", b"2011-09-26 13:08:24.9\nnoon\n", "end.txt:2: expected a time"),
    ("oxts/data/0000000001.txt", b"1 2 3", "0000000001.txt: expected numbers"),
], ids=["cut", "large", "stamp", "oxts"])
def test_a_damaged_drive_is_named(pillion, short_drive, name, content, cause):
    (short_drive / name).write_bytes(bytes(content))
    assert cause in pillion("replay", short_drive, status=1).stderr


def test_a_record_whose_stamp_repeats_is_skipped(pillion, data):
    done = pillion("inspect", data / "field/kitti_oxts_repeat", "--json")
    found = json.loads(done.stdout)
    assert found["lidar"]["sweeps"] == 3 and "timestamps.txt:13: this time is out of order" in done.stderr


@pytest.mark.parametrize("layout", ["unsynced", "odometry"])
def test_kittis_other_layouts_are_described(inspect, data, layout):
    found = inspect(data / f"field/kitti_{layout}")
    assert (found["layout"], found["lidar"]["sweeps"], found["lidar"]["returns_used"]) == (layout, 3, 11520)


@pytest.mark.sanitize
def test_a_tracking_sequence_is_read_with_its_imu_and_its_gaps(pillion, inspect, short_drive, tmp_path):
    top = tmp_path / "training"
    for folder in "velodyne/0007", "oxts", "calib":
        (top / folder).mkdir(parents=True)
    for number in 0, 1, 2, 4:
        scan = short_drive / f"velodyne_points/data/{number:010}.bin"
        scan.rename(top / f"velodyne/0007/{number:06}.bin")
    records = sorted((short_drive / "oxts/data").iterdir())
    (top / "oxts/0007.txt").write_text("".join(path.read_text().strip() + "\n" for path in records))
    (top / "calib/0007.txt").write_text("P0: 7 0 6\nTr_imu_velo 1 0 0 -0.8 0 1 0 0.3 0 0 1 -0.8\n")
    found = inspect(top)
    assert (found["layout"], found["lidar"]["sweeps"], found["imu"]["samples"]) == ("tracking", 4, 5)

    (top / "velodyne/0008").mkdir()
    assert "2 KITTI sequences" in pillion("replay", top, status=1).stderr
    done = pillion("replay", top / "velodyne/0007")
    swept = [r["t"] for r in map(json.loads, done.stdout.splitlines()) if r["status"]["lidar"] != "silent"]
    assert swept == [0.1, 0.2, 0.3, 0.5] and "1 of 5 scans are missing" in done.stderr
