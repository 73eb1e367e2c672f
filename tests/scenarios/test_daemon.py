"""The real daemon, fed through UDP and a pseudo-terminal and read by an outside client."""
import json
import os
import socket
import statistics
import subprocess
import time

import pytest
import zmq
from rig import PATIENCE_S, faults, is_tracking, is_valid, relay_to, until

pytestmark = pytest.mark.live


def test_traffic_is_tracked_until_the_lidar_stops_and_again_when_it_returns(rig, town_ride, schema):
    daemon, player, feed = rig.ride(town_ride)
    first = feed.reports[0]
    assert (first["status"]["lidar"], first["status"]["imu"], is_valid(first)) == ("silent", "absent", False)
    assert abs(first["t"] - time.time()) < PATIENCE_S

    feed.next(is_tracking)
    riding = [r for r in feed.follow(3) if is_valid(r)]
    assert len(riding) >= 20
    assert statistics.median(r["ego"]["speed"] for r in riding) == pytest.approx(11, abs=0.5)
    assert statistics.mode(r["status"]["imu"] for r in riding) == "ok"
    assert statistics.median(r["age_ms"] for r in riding) < 100

    rig.stop(player)
    stopped_t = time.time()
    silent = feed.next(lambda r: not is_valid(r) and r["t"] > stopped_t)
    assert silent["t"] - stopped_t <= 0.3
    assert (silent["status"]["lidar"], silent["tracks"]) == ("silent", [])
    idle = feed.follow(1)
    assert statistics.median(b["t"] - a["t"] for a, b in zip(idle, idle[1:])) == pytest.approx(0.1, abs=0.001)
    assert statistics.median(r["age_ms"] for r in idle) < 50
    assert idle[-1]["status"]["imu"] == "stale" and "lidar_silent" in faults(idle[-1])

    rig.play(town_ride, "--wait")
    feed.next(lambda r: is_tracking(r) and r["status"]["imu"] == "ok")
    rig.stop(daemon)
    assert len({r["run"] for r in feed.reports}) == 1
    assert all(a["seq"] < b["seq"] and a["t"] < b["t"] for a, b in zip(feed.reports, feed.reports[1:]))

    for report in (first, riding[-1], silent):
        schema().validate(report)


@pytest.mark.sanitize
def test_every_part_starts_and_stops_cleanly(rig, town_ride):
    """Under the sanitizers the pipeline may not keep up with real time, so validity is not asked for."""
    daemon, feed = rig.daemon(changes={"record.dir": rig.folder / "rides"}), rig.feed()
    player = rig.play(town_ride, "--wait", "--loop")
    listeners = [rig.start("pillion", "listen", "--count", 3, *words, stdout=subprocess.PIPE)
                 for words in (["--topic", "alerts"], ["--topic", "points"], ["--text"])]
    feed.next(lambda r: r["status"]["lidar"] == r["status"]["imu"] == "ok")
    feed.follow(1)
    alerts, points, text = (each.communicate(timeout=PATIENCE_S)[0].splitlines() for each in listeners)
    assert [listener.returncode for listener in listeners] == [0, 0, 0]
    assert ["tracks" in json.loads(line) for line in alerts] == [False] * 3
    assert len(points) == 3 and " km/h  lean " in text[0]
    rig.stop(player)
    assert not rig.imu.is_symlink()
    rig.stop(daemon)
    assert "device 03700001 is measuring at 100 Hz" in rig.log()
    assert "not on loopback" not in rig.log()


def test_listen_only_sends_the_imu_nothing(rig, town_ride):
    cable = rig.plug(relay_to(rig.play(town_ride, changes={"imu.device": ""}).terminal))
    rig.daemon(changes={"imu.listen_only": True})
    feed = rig.feed()
    feed.next(lambda r: r["status"]["imu"] == "ok")
    feed.follow(0.5)
    assert cable.heard == b""


def test_position_packets_alone_are_named(rig):
    rig.daemon()
    feed = rig.feed()
    with socket.socket(type=socket.SOCK_DGRAM) as lidar:
        def named(report):
            lidar.sendto(bytes(512), ("127.0.0.1", rig.position_port))
            return "lidar_no_range_data" in faults(report)
        assert not is_valid(feed.next(named))


def test_a_stalled_subscriber_delays_nobody(rig, town_ride):
    daemon, _, feed = rig.ride(town_ride)
    with zmq.Context.instance().socket(zmq.SUB) as stalled:
        stalled.linger, stalled.rcvhwm, stalled.rcvbuf = 0, 1, 4096
        for topic in ("points ", "tracks "):
            stalled.subscribe(topic)
        stalled.connect(rig.endpoint)
        feed.next(is_valid)
        feed.follow(4)  # every queue on its way is full by now
        reports = feed.follow(2)
        assert sum(map(is_valid, reports)) >= 14
        assert statistics.median(r["age_ms"] for r in reports) < 100
        feed.next(lambda r: time.time() - r["t"] < 0.2)
        rig.stop(daemon)
        held = 0
        while stalled.poll(200):
            held += stalled.recv().startswith(b"tracks ")
        assert 0 < held < 45, "it should have lost messages, not queued them all"


@pytest.mark.parametrize("abstract", [False, True])
def test_systemd_is_told_of_readiness_and_life(rig, abstract):
    name = f"@pillion-notify-{rig.port}" if abstract else str(rig.folder / "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(name.replace("@", "\0"))
        systemd.settimeout(PATIENCE_S)
        daemon = rig.daemon(env={**os.environ, "NOTIFY_SOCKET": name, "WATCHDOG_USEC": "400000"})
        assert systemd.recv(1024) == b"READY=1"
        heard = []
        until(lambda: heard.append(systemd.recv(1024)) or heard.count(b"WATCHDOG=1") >= 6, "the watchdog")
        assert any(line.startswith(b"STATUS=NOT VALID") for line in heard)
        daemon.terminate()
        until(lambda: systemd.recv(1024) == b"STOPPING=1", "the last notice")
        assert daemon.wait(PATIENCE_S) == 0


def test_a_feed_beyond_loopback_is_announced(rig):
    wide = rig.endpoint.replace("127.0.0.1", "0.0.0.0")
    with rig.start("pilliond", changes={"feed.endpoint": wide}, env=rig.host_faults(),
                   stderr=subprocess.PIPE) as daemon:
        first_line = daemon.stderr.readline()
        daemon.terminate()
    assert f"{wide} is not on loopback" in first_line
