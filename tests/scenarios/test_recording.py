"""The daemon's recordings: exact, bounded, and never in the way of the feed."""
import json
import resource
import shutil
import subprocess
import time

import pytest
import yaml
from rig import faults, is_tracking, is_valid, until

pytestmark = pytest.mark.live


@pytest.fixture
def rides(rig):
    rig.settings["record.dir"] = rig.folder / "new/rides"
    return rig.settings["record.dir"]


def captures(folder):
    return sorted(folder.rglob("*.pcap"))


def old_run(rides, number, *names):
    (run := rides / f"run-{number:06}").mkdir(parents=True)
    (run / "000001.pcap").write_bytes(bytes(2_000_000))
    for name in ("settings.yaml", *names):
        (run / name).touch()
    return run


def test_a_replay_gives_what_was_published(rig, rides, town_ride, mapped, pillion):
    daemon, _, feed = rig.ride(town_ride, "--map", mapped(town_ride), changes={"record.file_mb": 3})
    feed.next(lambda r: is_tracking(r) and r["status"]["localisation"] == "on_map")
    feed.follow(2)
    rig.stop(daemon)

    run = rides / "run-000001"
    assert len(captures(run)) >= 2
    assert yaml.safe_load((run / "run.yaml").read_text()) == {
        "version": pillion("--version").stdout.split()[-1],
        "map_checksum": mapped(town_ride).read_bytes()[76:80][::-1].hex()}
    lines = pillion("replay", run).stdout.splitlines()
    replayed = {report["seq"]: report for report in map(json.loads, lines)}
    # A replay waits for a tile that came late live, so from there on the two may differ.
    late = next((r["seq"] for r in feed.reports if "map_tile_late" in faults(r)), float("inf"))
    for live in (r for r in feed.reports if r["seq"] < late):
        for key in ("t", "ego", "tracks", "alerts"):
            assert replayed[live["seq"]][key] == live[key], f"{key} of report {live['seq']}"

    fields = subprocess.run(["tshark", "-n", "-r", captures(run)[0], "-o", "ip.check_checksum:TRUE",
                             "-T", "fields", "-e", "udp.dstport", "-e", "ip.checksum.status"],
                            capture_output=True, text=True)
    assert fields.returncode == 0
    assert set(fields.stdout.splitlines()) >= {f"{rig.port}\t1", "22611\t1"}


def test_a_kill_loses_a_second_at_most(rig, rides, town_ride, pillion):
    daemon, _, feed = rig.ride(town_ride, changes={"record.file_mb": 1})
    feed.next(is_valid)
    published_t = feed.follow(1.5)[-1]["t"]
    daemon.kill()
    daemon.wait()
    run = rides / "run-000001"
    for capture in captures(run):
        assert capture.stat().st_size >= 24 and capture.read_bytes()[:4] == bytes.fromhex("4d3cb2a1")
    last = json.loads(pillion("replay", run, "--config", run / "settings.yaml").stdout.splitlines()[-1])
    assert last["t"] > published_t - 1

    rig.daemon()
    until((rides / "run-000002/settings.yaml").exists, "the next run")


def test_the_oldest_runs_make_way_unless_marked(rig, rides, town_ride):
    kept, noted, newer = old_run(rides, 3, "keep"), old_run(rides, 4, "notes.txt"), old_run(rides, 9)
    daemon, _, feed = rig.ride(town_ride, changes={"record.max_mb": 6})
    run = rides / "run-000010"
    until(lambda: not captures(noted), "the oldest unmarked run to go")
    until(lambda: not newer.exists(), "the next to go")
    until(lambda: (run / "000006.pcap").exists() and not (run / "000001.pcap").exists(), "its own start")
    rig.stop(daemon)
    assert captures(kept) and (noted / "notes.txt").exists() and (run / "settings.yaml").exists()
    assert sum(capture.stat().st_size for capture in captures(rides)) < 7_000_000
    assert "recording stopped" not in rig.log()


def test_a_restart_with_a_full_cap_leaves_the_end_of_the_last_ride(rig, rides, town_ride, pillion):
    rig.settings["record.max_mb"] = 16
    daemon, player, _ = rig.ride(town_ride, umask=0)
    until(lambda: "removed" in rig.log() and (rides / "run-000001/000005.pcap").exists(), "a full cap")
    daemon.kill(), player.kill()
    daemon.wait()
    before = captures(rides)
    assert all(path.stat().st_mode & 0o007 == 0 for path in [rides, *rides.rglob("*")])

    daemon = rig.daemon()
    until((rides / "run-000002/settings.yaml").exists, "the next run")
    rig.stop(daemon)
    left = captures(rides / "run-000001")
    assert left == before[-len(left):] and sum(path.stat().st_size for path in left) > 6_000_000
    assert '"valid":true' in pillion("replay", rides / "run-000001").stdout


def test_a_number_is_never_used_again(rig, rides):
    for number in 1, 2:
        daemon = rig.daemon()
        until((rides / f"run-{number:06}/settings.yaml").exists, "the run")
        rig.stop(daemon)
        shutil.move(rides / f"run-{number:06}", rig.folder)


@pytest.mark.parametrize("disk", ["full", "hanging", "unwritable", "kept"])
def test_a_bad_disk_stops_only_the_recording(rig, rides, town_ride, pillion, disk):
    options = {}
    if disk == "full":
        options["preexec_fn"] = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1_500_000, 1_500_000))
    elif disk == "hanging":
        options["env"] = rig.host_faults()
        (rig.folder / "DISK_HANGS").touch()
    elif disk == "unwritable":
        rides.parent.touch()
    else:
        old_run(rides, 1, "keep"), old_run(rides, 2, "keep")
        options["changes"] = {"record.max_mb": 4}
    daemon, _, feed = rig.ride(town_ride, **options)
    feed.next(lambda r: is_valid(r) and "recording_stopped" in faults(r))
    after = feed.follow(1)
    assert sum(map(is_valid, after)) >= 6 and all("recording_stopped" in faults(r) for r in after)
    assert rig.log().count("recording stopped: ") == 1

    asked = time.monotonic()
    rig.stop(daemon)
    assert time.monotonic() - asked < 15
    if disk == "full":
        assert "cut" not in pillion("inspect", rides / "run-000001", *rig.options()).stderr
