"""Xsens logs and cables of the kinds that people have."""
import fnmatch
import json
import re
import struct

import pytest


def frame(message, payload):
    body = bytes([0xFF, message, len(payload)]) + payload
    return b"\xFA" + body + bytes([-sum(body) % 256])


def sample(count, ticks):
    return frame(0x36, struct.pack(">HBHHBIHB3fHB3f", 0x1020, 2, count, 0x1060, 4, ticks,
                                   0x4020, 12, 0, 0, 9.8 + count % 7 / 100, 0x8020, 12, 0, 0, 0))


@pytest.fixture
def inspect(pillion):
    return lambda path: json.loads(pillion("inspect", path, "--json").stdout)


def length_and_troubles(found):
    return found["duration_s"], *map(found["imu"].get, ("rate_hz", "lost_frames", "restarts", "bad_frames"))


@pytest.mark.sanitize
@pytest.mark.parametrize("name, lost", [("orientation_only", 0), ("gap", 400)])
def test_a_log_has_its_length_and_rate(inspect, data, name, lost):
    assert length_and_troubles(inspect(data / f"field/{name}.mtb")) == (10.0, 100, lost, 0, 0)


def test_a_step_of_the_clock_that_the_counter_does_not_bear_out_is_no_gap(inspect, tmp_path):
    (log := tmp_path / "set.mtb").write_bytes(
        b"".join(sample(i, 100 * i + (300_000 if i >= 200 else 0)) for i in range(400)))
    duration_s, rate_hz, lost, restarts, _ = length_and_troubles(inspect(log))
    assert (round(duration_s, 1), rate_hz, lost, restarts) == (4.0, 100, 0, 1)


def test_a_long_id_errors_and_warnings_are_named(inspect, tmp_path):
    (log := tmp_path / "troubled.mtb").write_bytes(
        frame(0x0D, bytes.fromhex("80005AF100000001") + bytes(110)) + frame(0x42, b"\x2D")
        + frame(0x42, b"\x2F") + frame(0x43, bytes(3) + b"\x01sync \xFF") + sample(0, 0))
    found = inspect(log)
    assert found["imu"]["device_id"] == "180005AF1"
    for words in "supply voltage", "temperature", "warning 01: sync.", "no status word":
        assert any(words in note for note in found["notes"]), words


@pytest.mark.parametrize("vendor, product, xsens", [
    ("2639", "0300", True), ("2639", "0301", True), ("2639", "d00d", True), ("0403", "d38b", True),
    ("0403", "6001", False)])
def test_xsens_converters_are_named_and_hold_nothing_back(root, vendor, product, xsens):
    device = {"idVendor": vendor, "idProduct": product}
    rules = [rule for rule in (root / "config/system/60-pillion.rules").read_text().splitlines()
             if "ATTRS" in rule and all(fnmatch.fnmatch(device[key], pattern)
                                        for key, pattern in re.findall(r'ATTRS\{(\w+)\}=="(.*?)"', rule))]
    for effect in 'SYMLINK+="pillion-imu"', 'ATTR{latency_timer}="1"':
        assert any(effect in rule for rule in rules) == xsens
