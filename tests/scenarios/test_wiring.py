"""pillion inspect --live, on stand-ins that are wired well and badly."""
import json
import os
import socket
import struct
import subprocess
import termios
import threading
import time

import pytest
from rig import PATIENCE_S, is_valid, readable

pytestmark = pytest.mark.live


def inspect(rig, seconds=0.5, changes=None):
    """The code of each finding, with its level and text."""
    words = ("inspect", "--live", "--json", "--seconds", seconds)
    process = rig.start("pillion", *words, changes=changes, stdout=subprocess.PIPE)
    result = json.loads(process.communicate(timeout=PATIENCE_S)[0])
    assert process.returncode == (0 if result["ok"] else 1)
    return {finding["code"]: f"{finding['level']}: {finding['text']}" for finding in result["findings"]}


@pytest.mark.parametrize("yaw_deg, expected", [(0, "axes"), (90, "imu_axes")])
def test_the_imus_axes_are_held_against_the_lidars_turning(rig, simulated, yaw_deg, expected):
    rig.play(simulated("campus", "--duration", 7) / "ride.pcap", "--wait")
    found = inspect(rig, 6, {"imu.yaw_deg": yaw_deg})
    assert found["lidar"].startswith("ok: LiDAR hdl32e at 127.0.0.1")
    assert found["imu"].startswith("ok") and expected in found


@pytest.mark.sanitize
def test_nothing_is_connected(rig):
    found = inspect(rig)
    assert found["no_packets"].startswith("problem") and "no such port" in found["imu_port"]


def test_position_packets_only(rig):
    done = threading.Event()

    def send():
        with socket.socket(type=socket.SOCK_DGRAM) as lidar:
            while not done.wait(0.01):
                lidar.sendto(bytes(512), ("127.0.0.1", rig.position_port))
    rig.callback(done.set)
    threading.Thread(target=send).start()
    assert inspect(rig, changes={"imu.device": ""}).keys() == {"position_only", "imu_not_set"}


def test_a_second_sensor(rig, town_ride):
    """The ride's first two seconds, with every LiDAR packet sent again from another address."""
    data, doubled, at = town_ride.read_bytes()[:4_500_000], bytearray(), 24
    while at + 1500 < len(data):
        record = data[at:at + 16 + struct.unpack_from("<I", data, at + 8)[0]]
        at += len(record)
        doubled += record + (record[:45] + b"\x63" + record[46:] if len(record) == 1264 else b"")
    (path := rig.folder / "two.pcap").write_bytes(data[:24] + doubled)
    rig.play(path, "--wait")
    assert inspect(rig, 1)["second_sensor"].startswith("problem: A second LiDAR, at 127.0.0.")


def test_a_wrong_baud_rate(rig):
    def mti_at_460800(cable):
        frame = bytes.fromhex("FAFF3605102002000193")
        while cable.plugged:
            cable.write(frame if termios.tcgetattr(cable.fd)[4] == termios.B460800 else b"\x80\x00\xf8" * 4)
            time.sleep(0.01)
    rig.plug(mti_at_460800)
    assert inspect(rig)["wrong_baud"].endswith("Set imu.baud to 460800.")


def test_a_device_that_waits_in_silence_is_called_at_each_baud_rate(rig):
    def mti_at_2000000(cable):
        while cable.plugged:
            called = readable(cable.fd) and b"\xFA\xFF\x30" in os.read(cable.fd, 99)
            if called and termios.tcgetattr(cable.fd)[4] == termios.B2000000:
                cable.write(bytes.fromhex("FAFF3100D0"))
    rig.plug(mti_at_2000000)
    assert inspect(rig)["wrong_baud"].endswith("Set imu.baud to 2000000.")
    found = inspect(rig, changes={"imu.baud": 2000000, "imu.listen_only": True})
    assert "waiting to be asked" in found["imu_silent"]


def test_text_is_not_blamed_on_a_wire(rig):
    def mti_set_to_nmea(cable):
        while cable.plugged:
            cable.write(b"$PRDID,+01.20,-00.35,271.04*5C\r\n")
            time.sleep(0.02)
    rig.plug(mti_set_to_nmea)
    assert "sends text (NMEA)" in inspect(rig)["imu_output"]


def test_a_link_too_slow_for_100_hz(rig, town_ride):
    rig.play(town_ride, "--wait")
    assert "57600 baud" in inspect(rig, changes={"imu.baud": 57600})["slow_link"]


def test_a_running_service_keeps_its_sensors(rig, town_ride):
    _, _, feed = rig.ride(town_ride)
    feed.next(is_valid)
    found = inspect(rig)
    assert "left alone" in found["service"] and not found.keys() & {"lidar", "imu", "lidar_port", "imu_port"}
    feed.next(lambda r: r["t"] > time.time() - 0.3 and is_valid(r) and r["status"]["imu"] == "ok")
