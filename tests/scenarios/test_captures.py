"""Recordings as tcpdump, Wireshark and a power cut leave them, and those that are refused."""
import gzip
import json
import os
import struct
import subprocess
import threading

import captures
import pytest
from captures import Datagram, ethernet, ip, pcap

pytestmark = pytest.mark.sanitize


@pytest.fixture(scope="module")
def datagrams(short_ride):
    every = captures.read(short_ride)
    return [one._replace(ns=one.ns // 1000 * 1000) for one in every if one.ns - every[0].ns < 0.73e9]


@pytest.fixture(scope="module")
def expected(pillion, datagrams):
    reports = pillion("replay", "-", input=pcap(datagrams), text=False).stdout.decode()
    assert len(reports.splitlines()) >= 6 and json.loads(reports.splitlines()[-1])["status"]["valid"]
    return reports


def mixed(datagrams):
    """With a name lookup long before, and ARP, IPv6, TCP and fragments among the packets."""
    packet = next(one for one in datagrams if one.port == captures.LIDAR)
    frame = ethernet(packet)
    others = [bytes(12) + b"\x08\x06" + bytes(28), bytes(12) + b"\x86\xDD" + bytes(60), frame[:9], frame[:38],
              frame[:23] + b"\x06" + frame[24:], frame[:20] + b"\x00\xB9" + frame[22:]]
    frames = [Datagram(datagrams[0].ns - 5 * captures.NS, 1, 53, b"who")]
    for index, one in enumerate(datagrams):
        frames += [one] + [Datagram(one.ns, 0, None, others[index // 50 % 6])] * (index % 50 == 0)
    return pcap(frames, wrap=lambda one: ethernet(one) if one.port else one.data)


FORMS = {
    "microseconds": lambda every: pcap(every, unit_ns=1000),
    "big-endian": lambda every: pcap(every, order=">"),
    "pcapng": captures.pcapng,
    "vlan": lambda every: pcap(every, wrap=lambda one: ethernet(one, b"\x81\x00\x00\x07")),
    "two vlans": lambda every: pcap(every, wrap=lambda one: ethernet(one, b"\x88\xA8\0\1\x81\0\0\7")),
    "checksums kept": lambda every: pcap(every, wrap=lambda one: ethernet(one) + bytes(4)),
    "cooked": lambda every: pcap(every, 113, lambda one: bytes(14) + b"\x08\x00" + ip(one)),
    "cooked 2": lambda every: pcap(every, 276, lambda one: b"\x08\x00" + bytes(18) + ip(one)),
    "loopback": lambda every: pcap(every, 0, lambda one: struct.pack("<I", 2) + ip(one)),
    "raw, with IP options": lambda every: pcap(every, 101, lambda one: ip(one, b"\x01" * 4)),
    "other traffic": mixed,
    "cut in a record": lambda every: pcap(every + every[-1:])[:-30],
    "cut in a record's header": lambda every: pcap(every) + b"\x01" * 7,
    "cut pcapng": lambda every: captures.pcapng(every + every[-1:])[:-30],
    "unwritten blocks": lambda every: pcap(every) + bytes(4099),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_reports(pillion, datagrams, expected, tmp_path, form):
    (tmp_path / "ride").write_bytes(FORMS[form](datagrams))
    done = pillion("replay", tmp_path / "ride")
    assert done.stdout == expected
    assert ("ends inside record" in done.stderr) == form.startswith(("cut", "unwritten"))


def test_a_folder_is_read_in_order(pillion, datagrams, expected, tmp_path):
    step = len(datagrams) // 12 + 1
    for number in range(12):
        (tmp_path / f"ride.pcap{number or ''}").write_bytes(pcap(datagrams[number * step:][:step]))
    for name in "ride.pcap12", "settings.yaml", "._ride.pcap":
        (tmp_path / name).write_bytes(b"")
    (tmp_path / "ride.pcap13").write_bytes(bytes(8192))
    assert pillion("replay", tmp_path).stdout == expected


def test_pipes_are_read(pillion, datagrams, expected, tmp_path):
    assert pillion("replay", "/dev/stdin", input=pcap(datagrams), text=False).stdout.decode() == expected
    os.mkfifo(tmp_path / "fifo")
    threading.Thread(target=(tmp_path / "fifo").write_bytes, args=[pcap(datagrams)], daemon=True).start()
    assert pillion("replay", tmp_path / "fifo").stdout == expected


def test_time_runs_on_when_the_capturing_clock_is_set_back(pillion, datagrams, expected):
    stepped = [one._replace(ns=one.ns - 3600 * captures.NS * (index > 700))
               for index, one in enumerate(datagrams)]
    done = pillion("replay", "-", input=pcap(stepped), text=False)
    assert b"time steps back" in done.stderr
    for line, clean in zip(done.stdout.splitlines(), expected.splitlines(), strict=True):
        assert json.loads(line)["t"] == pytest.approx(json.loads(clean)["t"], abs=0.002)


@pytest.mark.parametrize("port, first, count, off_s", [
    (captures.IMU, 20, 1, 256), (captures.IMU, 0, 1, 256), (captures.IMU, 20, 1, -256),
    (captures.LIDAR, 500, 1, 0.5), (captures.LIDAR, 500, 5, 65536), (captures.LIDAR, 500, 1, -256)])
def test_a_damaged_stamp_costs_no_sweep(pillion, datagrams, expected, port, first, count, off_s):
    hit = [index for index, one in enumerate(datagrams) if one.port == port][first:first + count]
    damaged = [one._replace(ns=one.ns + int(off_s * captures.NS) * (index in hit))
               for index, one in enumerate(datagrams)]
    done = pillion("replay", "-", input=pcap(damaged), text=False)
    assert f"record {hit[0] + 1} is stamped".encode() in done.stderr
    for line, clean in zip(done.stdout.splitlines(), expected.splitlines(), strict=True):
        assert json.loads(line)["t"] == pytest.approx(json.loads(clean)["t"], abs=0.002)


def test_a_gap_stays_a_gap(pillion, datagrams):
    paused = [one._replace(ns=one.ns + 2 * captures.NS * (index > 700))
              for index, one in enumerate(datagrams)]
    done = pillion("replay", "-", input=pcap(paused), text=False)
    assert 17 <= done.stdout.count(b"lidar_silent") <= 21 and b"warning" not in done.stderr


def test_a_date_after_2038_is_read(pillion, datagrams, expected):
    later_s = 2**31
    done = pillion("replay", "-", input=pcap(one._replace(ns=one.ns + later_s * captures.NS)
                                             for one in datagrams), text=False)
    for line, clean in zip(done.stdout.splitlines(), expected.splitlines(), strict=True):
        assert json.loads(line)["t"] - later_s == pytest.approx(json.loads(clean)["t"], abs=0.001)


@pytest.mark.parametrize("other", [{"snap": 1600}, {"link": 101, "wrap": ip}], ids=["snap", "link"])
def test_the_command_given_for_a_merged_capture_works(pillion, datagrams, expected, tmp_path, other):
    (tmp_path / "a").write_bytes(pcap(datagrams))
    (tmp_path / "b").write_bytes(pcap([datagrams[5]._replace(port=53, data=b"who")], **other))
    subprocess.run(["mergecap", "-w", "FILE", "a", "b"], cwd=tmp_path, check=True)
    said = pillion("inspect", tmp_path / "FILE", status=1).stderr
    subprocess.run(said.split("convert it: ")[1].split("(")[0].split(), cwd=tmp_path, check=True)
    assert pillion("replay", tmp_path / "ride.pcap").stdout == expected


def test_a_real_capture_of_two_snap_lengths_converts(pillion, data, tmp_path):
    (tmp_path / "FILE").symlink_to(data / "field/two_snaplens.pcapng")
    said = pillion("inspect", tmp_path / "FILE", status=1).stderr
    subprocess.run(said.split("convert it: ")[1].split(), cwd=tmp_path, check=True)
    found = json.loads(pillion("inspect", tmp_path / "ride.pcap", "--json").stdout)
    assert found["lidar"]["data_packets"] == 499


def test_from_and_to_count_from_the_start(pillion, short_ride, datagrams):
    lines = pillion("replay", short_ride, "--from", 0.75, "--to", 1.55).stdout.splitlines()
    times = [json.loads(line)["t"] - datagrams[0].ns / 1e9 for line in lines]
    assert len(times) in (7, 8) and 0.75 < times[0] and times[-1] < 1.55
    assert "no LiDAR data in the time" in pillion("replay", short_ride, "--from", 99, status=1).stderr
    pillion("replay", short_ride, "--from", 2, "--to", 1, status=2)


REFUSED = {
    "is empty": lambda every: b"",
    "not a pcap": lambda every: b"x,y,z\n" * 10,
    "compressed with gzip": lambda every: gzip.compress(pcap(every[:9])),
    "captured on 802.11": lambda every: pcap(every[:9], 105),
    "no LiDAR packets": lambda every: pcap([]),
    "--set lidar.port=2369": lambda every: pcap(one._replace(port=2369) for one in every[:9]),
    "tcpdump -s 0": lambda every: pcap(every[:9], snap=96),
    "record 4 cannot be read": lambda every: pcap(every[:3]) + bytes(8) + b"x" * 99,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_file_and_cause_and_costs_no_older_output(pillion, datagrams, tmp_path, cause):
    (tmp_path / "ride").write_bytes(REFUSED[cause](datagrams))
    (tmp_path / "out").write_text("older")
    said = pillion("replay", tmp_path / "ride", "--out", tmp_path / "out", status=1).stderr
    assert cause in said and str(tmp_path / "ride") in said
    assert (tmp_path / "out").read_text() == "older"


def test_output_that_cannot_be_written_is_a_failure(pillion, short_ride):
    assert "No space left" in pillion("replay", short_ride, "--out", "/dev/full", status=1).stderr
    assert "overwrite" in pillion("replay", short_ride, "--out", short_ride, status=2).stderr
