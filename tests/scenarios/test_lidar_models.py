"""A Velodyne is read as what it is, or refused by name."""
import functools
import json
import operator
import struct

import captures
import numpy as np
import pytest
from captures import LIDAR, NS, POSITION
from rig import faults

START_NS = 1_790_000_000 * NS


def packets(product, block_us, flags=(0xEE,), count=500):
    """A sensor at 600 rpm, in a round room."""
    def block(number):
        azimuth = round(number * block_us * 0.36) % 36000
        return struct.pack("<BBH", 0xFF, flags[number % len(flags)], azimuth) + b"\xB8\x0B\x09" * 32
    return [captures.Datagram(START_NS + round((12 * i + 12) * block_us * 1000), 1, LIDAR,
                              b"".join(map(block, range(12 * i, 12 * i + 12))) +
                              struct.pack("<IBB", round(12 * i * block_us), 0x37, product))
            for i in range(count)]


def positions(sentence="", hot=False):
    data = bytearray(512)
    data[187:189], data[203] = (71, 93) if hot else (0, 0), hot
    struct.pack_into("<I", data, 198, (34 * 60 + 57) * 10**6)
    text = f"${sentence}*{functools.reduce(operator.xor, sentence.encode(), 0):02X}\r\n".encode()
    data[206:206 + len(text)] = text
    return [captures.Datagram(START_NS + i * NS // 100, 1, POSITION, bytes(data)) for i in range(60)]


@pytest.fixture
def saved(tmp_path):
    def save(datagrams):
        (tmp_path / "ride.pcap").write_bytes(captures.pcap(sorted(datagrams)))
        return tmp_path / "ride.pcap"
    return save


@pytest.mark.parametrize("command", ["inspect", "replay"])
@pytest.mark.parametrize("product, block_us, flags, named", [
    (0xA1, 13.3, (0xEE, 0xDD, 0xCC, 0xBB), "VLS-128"), (0, 24, (0xEE, 0xDD), "HDL-64E"),
    (0x23, 55.296, (0xEE,), "VLP-32A or a VLP-32B"), (0x57, 110.592, (0xEE,), "0x57")])
def test_what_cannot_be_read_is_named_once(pillion, saved, command, product, block_us, flags, named):
    done = pillion(command, saved(packets(product, block_us, flags)), status=1)
    assert done.stderr.count(named) == len(done.stderr.splitlines()) == 1
    assert '"valid":true' not in done.stdout


def test_heat_is_named(pillion, saved):
    capture = saved(packets(0x28, 55.296, count=100) + positions(hot=True))
    found = json.loads(pillion("inspect", capture, "--json").stdout)
    assert (found["lidar"]["hottest_c"], found["lidar"]["overheated"]) == (93, True)
    assert "overheated" in found["notes"][0]
    last = faults(json.loads(pillion("replay", capture).stdout.splitlines()[-1]))
    assert "lidar_overheated" in last and "lidar_silent" in last and "lidar_no_range_data" not in last


@pytest.mark.parametrize("quality, gps", [
    (1, {"fix": True, "pps": "absent", "utc": "12:34:57Z", "stamps_are_utc": True}),
    (0, {"fix": False, "pps": "absent"})])
def test_a_gga_sentence_carries_a_fix(pillion, saved, quality, gps):
    capture = saved(positions(f"GPGGA,123456.00,4807.038,N,01131.000,E,{quality},08,0.9,545.4,M,46.9,M,,"))
    assert json.loads(pillion("inspect", capture, "--json").stdout)["lidar"]["gps"] == gps


def test_a_real_vls128_is_refused(pillion, data):
    assert "VLS-128" in pillion("replay", data / "field/vls128.pcap", status=1).stderr


def test_a_puck_hi_res_has_its_floor_at_zero(pillion, data, tmp_path):
    pillion("export", data / "field/puck_hires.pcap", "--format", "pcd", "--out", tmp_path / "clouds")
    header, body = sorted((tmp_path / "clouds").iterdir())[-1].read_bytes().split(b"DATA binary\n")
    size = sum(map(int, header.split(b"SIZE")[1].splitlines()[0].split()))
    heights = np.ndarray(len(body) // size, "<f4", body, 8, size)
    assert abs(np.percentile(heights, 2)) < 0.1


def test_laser_files_from_the_field(pillion, data):
    def replay(capture, name):
        return pillion("replay", data / "captures" / capture, "--to", 0.5,
                       "--set", f"lidar.laser_file={data / 'field' / name if name else ''}")

    def reports(done):
        return [json.loads(line) for line in done.stdout.splitlines()]

    padded = replay("vlp32c_limited_fov.pcap", "lasers_vlp32c_padded.yaml")
    assert [faults(report) for report in reports(padded)] == \
        [faults(report) for report in reports(replay("vlp32c_limited_fov.pcap", ""))]
    wrong = replay("hdl32e_static_mast.pcap", "lasers_vlp32c.yaml")
    assert "another model" in wrong.stderr
    for report, stock in zip(reports(wrong), reports(replay("hdl32e_static_mast.pcap", "")), strict=True):
        assert "lidar_model_mismatch" in faults(report) and report["ego"] == stock["ego"]
