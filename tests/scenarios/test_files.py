"""A run's own settings, and the files that commands write: nothing of the user's is lost."""
import json
import os
import shutil
import signal
import subprocess

import captures
import pytest

pytestmark = pytest.mark.sanitize


@pytest.fixture(scope="module")
def start(short_ride):
    """The bytes of a capture of half a second, to a port that only its settings tell."""
    every = captures.read(short_ride)
    return captures.pcap(one._replace(port=2369) if one.port == captures.LIDAR else one
                         for one in every if one.ns - every[0].ns < 0.5e9)


@pytest.fixture
def run(start, tmp_path):
    (run := tmp_path / "the ride on Tuesday").mkdir()
    (run / "000007.pcap").write_bytes(start)
    (run / "settings.yaml").write_text("lidar: {port: 2369, calibrated: true}\nmap.file: /absent/town.map\n")
    return run


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("words", [["replay"], ["inspect"], ["events"],
                                   ["export", "--format", "tum", "--out", "-"]])
def test_a_run_brings_its_settings(pillion, run, words):
    for recording in run, run / "000007.pcap":
        done = pillion(*words, recording)
        assert "town.map, is absent" in done.stderr and done.stdout and "2369" not in done.stdout.split()


@pytest.mark.parametrize("words", [["inspect"], ["map", "--out", "a.map"], ["export", "--out", "a.csv"]])
def test_a_last_file_of_zeros_fails_nothing(pillion, short_ride, tmp_path, words):
    (tmp_path / "000001.pcap").symlink_to(short_ride)
    (tmp_path / "000002.pcap").write_bytes(bytes(100_000))
    assert "000002.pcap: holds no record" in pillion(*words, tmp_path, cwd=tmp_path).stderr


def test_settings_that_are_given_go_on_top_of_a_runs(pillion, run):
    assert "not_calibrated" not in pillion("replay", run).stdout
    assert "not_calibrated" in pillion("replay", run, "--set", "lidar.calibrated=false").stdout
    piped = pillion("replay", run, "--config", "/dev/stdin", input="lidar.calibrated: false")
    assert "not_calibrated" in piped.stdout
    assert "other.map" in pillion("replay", run, "--map", "other.map", status=1).stderr


def test_a_map_that_differs_from_the_rides_is_named(pillion, run, root):
    prior = root / "tests/storage/version1.map"
    (run / "settings.yaml").write_text(f"lidar.port: 2369\nmap.file: {json.dumps(str(prior))}\n")
    checksum = prior.read_bytes()[76:80][::-1].hex()
    (run / "run.yaml").write_text(f'version: "0.0.1"\nmap_checksum: "{checksum}"\n')
    said = pillion("replay", run).stderr
    assert "recorded by pillion 0.0.1" in said and "checksum" not in said
    (run / "run.yaml").write_text('map_checksum: "0badc0de"\n')
    assert "differs from the ride's" in pillion("replay", run).stderr


@pytest.mark.parametrize("words", [["replay"], ["map"], ["export", "--format", "csv"]])
def test_no_settings_are_overwritten(pillion, run, tmp_path, words):
    (settings := tmp_path / "c.yaml").write_text("lidar.z_m: 1.8\n")
    (tmp_path / "link").symlink_to(settings)
    before = contents(tmp_path)
    for out in settings, tmp_path / "link", run / "settings.yaml":
        assert "overwrite" in pillion(*words, run, "--config", settings, "--out", out, status=2).stderr
    assert contents(tmp_path) == before


def test_what_a_run_published_is_not_overwritten(pillion, run, short_ride):
    (journal := run / "published.jsonl").write_text("{}\n")
    for recording in run, run / "000007.pcap", short_ride:
        assert "part of a run" in pillion("replay", recording, "--out", journal, status=2).stderr


def test_sim_spares_its_scene_and_a_real_capture(pillion, start, tmp_path):
    (scene := tmp_path / "truth.jsonl").write_text("rain: 0\n")
    (tmp_path / "real").mkdir()
    (tmp_path / "real/ride.pcap").write_bytes(start)
    before = contents(tmp_path)
    pillion("sim", scene, "--out", tmp_path, status=2)
    pillion("sim", scene, "--out", "-", "--truth", scene, status=2)
    pillion("sim", "street", "--out", tmp_path / "real", status=2)
    assert contents(tmp_path) == before


def test_a_mistyped_recording_costs_no_older_output(pillion, tmp_path):
    (out := tmp_path / "old.jsonl").write_text("older")
    pillion("replay", tmp_path / "typo.pcap", "--speed", 1, "--out", out, status=1)
    assert contents(tmp_path) == {out: b"older"}


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("words", [["replay"], ["map"], ["export", "--format", "mcap"]])
def test_an_interrupt_leaves_the_older_file_and_nothing_else(bin_dir, start, tmp_path, words, ending):
    (out := tmp_path / "out").write_text("older")
    with subprocess.Popen([bin_dir / "pillion", *words, "-", "--set", "lidar.port=2369", "--out", out],
                          stdin=subprocess.PIPE) as process:
        process.stdin.write(start[:500_000])  # more than a pipe holds, so the work has begun
        process.stdin.flush()
        process.send_signal(ending)
        assert process.wait(60) == -ending
    assert contents(tmp_path) == {out: b"older"}


def test_an_interrupted_simulation_leaves_no_file(bin_dir, tmp_path):
    with subprocess.Popen([bin_dir / "pillion", "sim", "road", "--out", "-", "--truth", tmp_path / "truth"],
                          stdout=subprocess.PIPE) as process:
        process.stdout.read(500_000)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
    assert contents(tmp_path) == {}


def test_saved_settings_keep_their_comments_owner_and_mode(pillion, root, tmp_path):
    path = shutil.copy(root / "config/pillion.yaml", tmp_path)
    with open(path, "a") as file:
        file.write("# fitted in May\n")
    owner = (1234, 2345) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
    os.chown(path, *owner)
    os.chmod(path, 0o640)
    before = open(path).read()
    pillion("config", "--commented", "--set", "lidar.z_m=1.5", "--out", path)
    assert open(path).read() == before.replace("  #z_m: 1.9\n", "  #z_m: 1.9\n  z_m: 1.5\n")
    status = os.stat(path)
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (*owner, 0o640)


def test_the_shipped_settings_can_be_made_anew(pillion, root, tmp_path):
    lines = (root / "config/pillion.yaml").read_text().splitlines(keepends=True)
    (path := tmp_path / "older.yaml").write_text("".join(lines[:-2]))
    pillion("config", "--commented", "--out", path)
    assert path.read_text() == "".join(lines)
