"""tools/experiments: its own arithmetic on made-up paths, and the whole command on short rides."""
import importlib
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation


@pytest.fixture
def module(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "tools")
    return lambda name: importlib.import_module(f"measure.experiments.{name}")


@pytest.fixture
def experiments(root, bin_dir, tmp_path):
    def run(*arguments):
        command = [sys.executable, root / "tools/experiments/run", "--bin", bin_dir, "--data", tmp_path]
        done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True, timeout=300,
                              env=dict(os.environ, TMPDIR=str(tmp_path)))
        assert list(tmp_path.iterdir()) == []
        return done
    return run


RIDDEN = np.arange(1001.0)
CIRCLE = np.c_[500 * np.sin(RIDDEN / 500), 500 * (1 - np.cos(RIDDEN / 500)), np.zeros(1001)]


def elsewhere(path):
    return Rotation.from_euler("z", 2).apply(path) + [30, -7, 4]


def test_each_stretch_is_aligned_alone(module):
    worst_m = module("localisation").worst_stretch_m
    assert worst_m(CIRCLE, elsewhere(CIRCLE), RIDDEN) < 1e-6
    # Jitter of 0.1 m over the last 200 m: half of the worst stretch, and a fifth of the ride.
    jitter = np.outer((RIDDEN > 800) * 0.1 * (-1) ** RIDDEN, [0, 0, 1])
    assert worst_m(CIRCLE, elsewhere(CIRCLE + jitter), RIDDEN) == pytest.approx(0.05, abs=0.002)


def test_drift_is_the_error_at_the_end(module):
    creep = np.outer(np.maximum(RIDDEN - 500, 0) / 500, [0.3, 0.4, -0.2])
    assert module("localisation").end_error_m(CIRCLE, elsewhere(CIRCLE + creep), RIDDEN) == pytest.approx(
        [0.5, 0.2])


def test_the_ellipse_holds_95_per_cent_of_honest_errors(module):
    errors = np.random.default_rng(1).multivariate_normal([0, 0], [[0.09, -0.05], [-0.05, 0.04]], 20000)
    inside = module("scoring").inside_ellipse
    assert np.mean([inside(error, [0.09, -0.05, 0.04]) for error in errors]) == pytest.approx(0.95, abs=0.005)


def test_a_hold_takes_five_sweeps_of_one_track(module):
    held_from_m, look = module("detection").held_from_m, module("scoring").Look
    looks = [look(80 - i, 9, track) for i, track in enumerate([None, 1, 1, 1, 1, None, 1, 2, 2, 2, 2, 2])]
    assert held_from_m(looks) == 73
    assert held_from_m(looks[:-1]) == 0


def test_the_command_prints_tables_and_leaves_nothing_behind(experiments):
    done = experiments("pose", "simulated", "--seed", 1, "--passes", 1, "--duration", 4, "--jobs", 2)
    assert done.returncode == 0, done.stderr
    rows = [line.strip("| ").split(" | ") for line in done.stdout.splitlines() if line.startswith("| `")]
    assert [row[0] for row in rows] == ["`road`", "`campus`", "`fast`"] * 3
    assert all(math.isfinite(float(cell)) for cell in rows[0][1:])
    assert rows[0][1] == rows[3][3]  # f1_near of the same replay, in both tables
    assert "seed 1, the first 4 s" in done.stdout


@pytest.mark.parametrize("arguments, cause", [(["real"], "the real drives are not in"),
                                              (["range", "--duration", 1, "--set", "no.such=1"], "no.such")])
def test_a_failure_is_explained(experiments, arguments, cause):
    done = experiments(*arguments)
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr and "Traceback" not in done.stderr
