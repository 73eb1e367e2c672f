"""Each fault of a sensor is laid over a simulated ride in traffic, from 3 s to 5 s, and the ride replayed."""
import json
import random
import struct

import captures
import numpy as np
import pytest
from captures import IMU, LIDAR, NS
from rig import RIDE, faults, is_valid, warnings

FROM_S, TO_S = 3.02, 5.02


class Ride:
    def __init__(self, folder, pillion, score, scratch):
        self.pillion, self.score, self.scratch = pillion, score, scratch
        self.datagrams = captures.read(folder / "ride.pcap")
        self.truth = (folder / "truth.jsonl").read_text().splitlines()
        self.start = self.datagrams[0].ns / NS
        self.clean = self.replay(self.datagrams)
        self.clean_f1 = {since_s: self.f1(self.clean, since_s) for since_s in (0, TO_S + 2)}

    def replay(self, datagrams):
        capture = captures.pcap(sorted(datagrams, key=lambda datagram: datagram.ns))
        done = self.pillion("replay", "-", "--set", "lidar.calibrated=true", input=capture, text=False)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def f1(self, reports, since_s):
        """The scorer leaves out the first second of what it is given."""
        truth = [line for line in self.truth if json.loads(line)["t"] >= self.start + since_s - 1]
        (self.scratch / "truth").write_text("\n".join(truth) + "\n")
        (self.scratch / "reports").write_text("".join(json.dumps(report) + "\n" for report in reports))
        return self.score(self.scratch / "truth", self.scratch / "reports")["f1"]

    def during(self, ns):
        return FROM_S <= ns / NS - self.start < TO_S

    def after(self, ns):
        return ns / NS - self.start >= TO_S

    def between(self, reports, from_s, to_s=1e9):
        found = [report for report in reports if from_s <= report["t"] - self.start < to_s]
        assert found
        return found

    def with_lidar(self, change, always=False):
        """change(datagram) gives the list of those that take its place."""
        return [new for old in self.datagrams
                for new in (change(old) if old.port == LIDAR and (always or self.during(old.ns)) else [old])]

    def with_imu(self, change):
        """change(ns, items) gives the datagrams that take a frame's place."""
        frames = [new for ns, items in captures.imu_frames(self.datagrams) for new in change(ns, items)]
        return [datagram for datagram in self.datagrams if datagram.port != IMU] + frames

    def check(self, datagrams, code):
        """What every fault must meet. Gives the reports from while it lasts."""
        reports = self.replay(datagrams)
        assert any(code in faults(report) for report in self.between(reports, FROM_S, FROM_S + 0.3))
        assert not any(faults(report) for report in self.between(reports, 0.5, FROM_S - 0.03))
        assert not warnings(reports)
        times = [report["t"] for report in reports]
        assert all(0 < later - earlier < 0.36 for earlier, later in zip(times, times[1:]))
        recovered = self.between(reports, TO_S + 2)
        assert all(is_valid(report) for report in recovered)
        assert not faults(recovered[-1])
        assert self.f1(reports, TO_S + 2) >= self.clean_f1[TO_S + 2] - 0.1
        return self.between(reports, FROM_S + 0.3, TO_S)


@pytest.fixture(scope="module")
def ride(simulated, pillion, score, tmp_path_factory):
    made = Ride(simulated(*RIDE), pillion, score, tmp_path_factory.mktemp("faults"))
    assert min(made.clean_f1.values()) > 0.7 and not warnings(made.clean)
    return made


def restamped(datagram, by_us):
    stamp = (struct.unpack_from("<I", datagram.data, 1200)[0] + by_us) % 3_600_000_000
    return datagram._replace(data=datagram.data[:1200] + struct.pack("<I", stamp) + datagram.data[1204:])


def covered(datagram, range_m, below_deg=361):
    data = np.frombuffer(datagram.data, np.uint8).copy()
    blocks = data[:1200].reshape(12, 100)
    hidden = blocks[:, 2] + 256.0 * blocks[:, 3] < 100 * below_deg
    blocks[hidden, 4::3], blocks[hidden, 5::3] = round(range_m / 0.002) % 256, round(range_m / 0.002) // 256
    return [datagram._replace(data=data.tobytes())]


def test_the_lidar_falls_silent(ride):
    for report in ride.check(ride.with_lidar(lambda datagram: []), "lidar_silent"):
        assert report["status"]["lidar"] == "silent" and not is_valid(report) and not report["tracks"]


@pytest.mark.parametrize("range_m", [0, 0.5])
def test_the_lidar_is_covered(ride, range_m):
    for report in ride.check(ride.with_lidar(lambda datagram: covered(datagram, range_m)), "lidar_blocked"):
        assert report["status"]["lidar"] == "blocked" and not is_valid(report)


def test_the_right_half_is_covered(ride):
    halved = ride.with_lidar(lambda datagram: covered(datagram, 0, 180))
    for report in ride.check(halved, "lidar_partly_blocked"):
        assert "lidar_partly_blocked" in faults(report)
        assert report["status"]["seen_m"]["right"] < 1 < report["status"]["seen_m"]["left"]


def test_the_lidar_reboots(ride):
    def reboot(datagram):
        if ride.during(datagram.ns):
            return []
        return [restamped(datagram, 1_234_567_890) if ride.after(datagram.ns) else datagram]
    ride.check(ride.with_lidar(reboot, always=True), "lidar_silent")


def test_the_lidars_clock_jumps_away_and_back(ride):
    jumped = ride.with_lidar(lambda datagram: [restamped(datagram, -1_500_000_000)])
    reports = ride.check(jumped, "lidar_clock_jump")
    for report, clean in zip(reports, ride.between(ride.clean, FROM_S + 0.3, TO_S), strict=True):
        assert is_valid(report) and abs(report["t"] - clean["t"]) < 0.001


def delayed(datagram, chance):
    return [datagram._replace(ns=datagram.ns + chance.randrange(600_000, 4_000_000))]


def corrupted(datagram, chance):
    data = bytearray(datagram.data)
    for _ in range(chance.choice([1, 10, 100])):
        data[chance.randrange(len(data))] = chance.randrange(256)
    return [datagram._replace(data=bytes(data))]


@pytest.mark.parametrize("harm, code", [
    pytest.param(lambda datagram, chance: [], "lidar_packet_loss", id="lost"),
    pytest.param(lambda datagram, chance: [datagram] * 2, "lidar_bad_packets", id="doubled"),
    pytest.param(delayed, None, id="reordered"),
    pytest.param(corrupted, "lidar_bad_packets", id="corrupted", marks=pytest.mark.sanitize),
])
def test_one_packet_in_twenty_is_harmed_all_the_way(ride, harm, code):
    chance = random.Random(5)
    reports = ride.replay(ride.with_lidar(
        lambda datagram: harm(datagram, chance) if chance.random() < 0.05 else [datagram], always=True))
    assert len(reports) >= len(ride.clean) - 1 and not warnings(reports)
    for report in ride.between(reports, 0.7):
        assert is_valid(report) and (code in faults(report) if code else not faults(report))
    assert ride.f1(reports, 0) >= ride.clean_f1[0] - 0.05


def without_status(reports):
    return [{**report, "status": None} for report in reports]


@pytest.mark.parametrize("other_address", [1, 0])
def test_a_second_sender_changes_no_track(ride, other_address):
    def joined(datagram):
        other = restamped(covered(datagram, 5)[0], 700_000_000)
        return [datagram, other._replace(source=datagram.source + other_address)]
    reports = ride.check(ride.with_lidar(joined), "lidar_second_sender")
    assert without_status(reports) == without_status(ride.between(ride.clean, FROM_S + 0.3, TO_S))


def test_a_second_sensor_at_our_address_does_not_fill_our_silence(ride):
    def joined(datagram):
        other = restamped(covered(datagram, 5)[0], 700_000_000)
        return [datagram] * (not ride.during(datagram.ns)) + [other] * (datagram.ns / NS > ride.start + 0.2)
    reports = ride.replay(ride.with_lidar(joined, always=True))
    assert not any(is_valid(report) for report in ride.between(reports, FROM_S + 0.3, TO_S))
    for report, clean in zip(ride.between(reports, TO_S + 2), ride.between(ride.clean, TO_S + 2)):
        assert is_valid(report) and abs(report["ego"]["speed"] - clean["ego"]["speed"]) < 0.5


def test_a_flood_of_copies_changes_no_track(ride):
    reports = ride.check(ride.with_lidar(lambda datagram: [datagram] * 10), "lidar_flood")
    assert without_status(reports) == without_status(ride.between(ride.clean, FROM_S + 0.3, TO_S))


def test_a_stream_at_ten_times_its_pace_is_not_believed(ride):
    packets = [datagram for datagram in ride.datagrams if datagram.port == LIDAR]
    first = next(index for index, datagram in enumerate(packets) if ride.during(datagram.ns))
    rushed = iter((packets * 4)[first:])

    def flood(datagram):
        return [next(rushed)._replace(ns=datagram.ns + 55_000 * i) for i in range(10)]
    assert not any(is_valid(report) for report in ride.check(ride.with_lidar(flood), "lidar_flood"))


def check_imu(ride, change, code):
    """The LiDAR must carry on alone."""
    reports = ride.check(ride.with_imu(change), code)
    for report, clean in zip(reports, ride.between(ride.clean, FROM_S + 0.3, TO_S), strict=True):
        assert is_valid(report) and abs(report["ego"]["speed"] - clean["ego"]["speed"]) < 0.5
    return reports


def meanwhile(ride, change):
    return lambda ns, items: change(ns, items) if ride.during(ns) else [captures.mtdata(ns, items)]


def test_the_imu_is_unplugged(ride):
    reports = check_imu(ride, meanwhile(ride, lambda ns, items: []), "imu_stale")
    assert all(report["status"]["imu"] == "stale" for report in reports[1:])


@pytest.mark.parametrize("announced", [True, False])
def test_the_imu_reboots(ride, announced):
    woken = []

    def reboot(ns, items):
        since_s = ns / NS - ride.start - FROM_S
        if since_s < 0:
            return [captures.mtdata(ns, items)]
        if not woken:
            woken.append(struct.unpack(">I", items[0x1060])[0])
            return [captures.Datagram(ns, 0, IMU, captures.xbus(0x3E))] * announced
        ticks = (struct.unpack(">I", items[0x1060])[0] - woken[0]) % 864_000_000
        return [captures.mtdata(ns, {**items, 0x1060: struct.pack(">I", ticks)})] * (since_s > announced)
    check_imu(ride, reboot, "imu_restarted")


@pytest.mark.parametrize("stuck", [(0x4020, 0x8020, 0x2010), (0x4020, 0x8020, 0x2010, 0x1020, 0x1060)])
def test_the_imu_freezes(ride, stuck):
    held = {}

    def freeze(ns, items):
        return [captures.mtdata(ns, {**items, **{key: held.setdefault(key, items[key]) for key in stuck}})]
    check_imu(ride, meanwhile(ride, freeze), "imu_frozen")


def test_the_imu_clips(ride):
    chance = random.Random(2)

    def clip(ns, items):
        rate = struct.pack(">f", chance.choice([-7.85, 7.85])) + items[0x8020][4:]
        force = items[0x4020][:8] + struct.pack(">f", chance.choice([-50, 50]))
        status = struct.pack(">I", 0x480C01)
        return [captures.mtdata(ns, {**items, 0x8020: rate, 0x4020: force, 0xE020: status})]
    check_imu(ride, meanwhile(ride, clip), "imu_clipped")


@pytest.mark.sanitize
@pytest.mark.parametrize("framed", [False, True])
def test_the_imu_sends_rubbish(ride, framed):
    chance = random.Random(3)

    def rubbish(ns, items):
        values = {key: struct.pack(">3f", *(chance.uniform(-8, 8) for _ in "xyz"))
                  for key in (0x4020, 0x8020)}
        frame = captures.mtdata(ns, {**items, **values})
        return [frame if framed else frame._replace(data=chance.randbytes(73))]
    check_imu(ride, meanwhile(ride, rubbish), "imu_bad_data")
