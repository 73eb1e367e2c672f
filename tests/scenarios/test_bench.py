"""The benchmark is not run by the check, so its harness and its arithmetic are tested here."""
import json
import re
import subprocess

import numpy as np
import pytest


@pytest.fixture
def benchmark_tools(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "tools")
    from measure.benchmark import baseline, tables
    return baseline, tables


def test_the_harness_times_the_same_work_as_a_replay(bin_dir, short_ride, replayed, tmp_path):
    printed = subprocess.run([bin_dir / "bench-stages", short_ride, "--out", tmp_path], check=True, text=True,
                             stdout=subprocess.PIPE).stdout.splitlines()
    reports = (tmp_path / "reports.jsonl").read_text().splitlines()
    assert reports == replayed(short_ride).read_text().splitlines()
    assert len(printed) == 1 + sum(json.loads(line)["status"]["lidar"] == "ok" for line in reports)
    assert printed[0].split()[0] == "decode" and np.loadtxt(printed[1:]).sum(axis=0).all()


def test_pose_error_ignores_a_rigid_motion_but_not_a_stretch(benchmark_tools):
    baseline, _ = benchmark_tools
    square = np.array([[10.0, 0, 0], [0, 10, 0], [-10, 0, 0], [0, -10, 0]])
    turned = square @ np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]]) + [5, 6, 7]
    assert baseline.aligned_error_m(square, turned) == pytest.approx(0, abs=1e-9)
    assert baseline.aligned_error_m(1.01 * square, turned) == pytest.approx(0.1)


def test_one_scene_that_falls_short_misses_the_target(benchmark_tools):
    _, tables = benchmark_tools
    assert tables.Target("speed", True, 30, {"road": 30, "fast": 80}).met()
    assert not tables.Target("speed", True, 30, {"road": 29.9, "fast": 80}).met()
    assert not tables.Target("memory", False, 48, {"road": 20, "fast": 48.1}).met()
    assert not tables.Target("memory", False, 48, {"road": float("nan")}).met()


def test_a_race_times_both_builds_on_the_same_sweeps(benchmark_tools, bin_dir, short_ride, tmp_path):
    from measure.benchmark import release, workshop
    entrant = workshop.Workshop(bin_dir, tmp_path, []), workshop.Ride("short", short_ride.parent, None)
    ours, other = release.race(entrant, entrant, 1)
    assert len(ours.stages_ms["whole"]) == len(other.stages_ms["whole"]) > 5
    assert ours.worst_ms >= ours.stages_ms["whole"].mean() > ours.stages_ms["localisation"].mean() > 0


def test_a_replay_loads_no_library_for_the_network(bin_dir):
    """They would take a quarter of its memory."""
    libraries = subprocess.check_output(["ldd", bin_dir / "pillion"], text=True)
    assert "libpcap" in libraries and not re.search("zmq|microhttpd|gnutls|libnl", libraries)
