"""pillion score, against figures worked out by hand and against the scorer that comes with the real data."""
import json
import math
import random
import subprocess
import sys

import pytest

STILL = {"x": 0, "y": 0, "z": 0, "roll": 0, "pitch": 0, "yaw": 0}


def write_lines(path, items):
    path.write_text("".join(json.dumps(item) + "\n" for item in items))
    return path


def test_figures_of_a_simple_run(score, tmp_path):
    def car(identity, t, y, **more):
        return {"id": identity, "class": "car", "x": 5 + 5 * t, "y": y, "vx": 5, "vy": 0, "heading": 0,
                "length": 4, "width": 2, "height": 1.5, "points": 50, "moving": True, **more}
    times = [i / 10 for i in range(31)]
    truth = [{"t": t, "ego": STILL, "objects": [car(1, t, 3), car(2, t, -9)]} for t in times]
    reports = [{"t": t, "ego": STILL, "tracks": [car(7 + (t > 2), t, 3.5, vx=5.25), car(9, t, 20)]}
               for t in times]
    figures = score(write_lines(tmp_path / "truth", truth), write_lines(tmp_path / "reports", reports))
    expected = {"answered": 1, "due": 40, "f1": 0.5, "road_users": 2, "missed": 1, "false_tracks": 1,
                "id_switches": 1, "position_m": 0.5, "velocity_mps": 0.25, "class_right": 1}
    assert {name: figures[name] for name in expected} == pytest.approx(expected)


def test_files_in_the_wrong_order_are_named(pillion, tmp_path):
    reports = write_lines(tmp_path / "reports", [{"t": 0, "ego": STILL, "tracks": []}])
    (tmp_path / "numpy.py").write_text("raise SystemExit('the folder of the user was imported from')")
    done = pillion("score", reports, reports, status=1, cwd=tmp_path)
    assert f"{reports}:1: this line has no objects; give labels first" in done.stderr


def spoiled(frames, chance):
    """Reports made from the labels, with misses, ghosts, swapped ids and noise."""
    for frame in frames:
        ego, tracks = frame["ego"], []
        cos, sin = math.cos(ego["yaw"]), math.sin(ego["yaw"])
        for o in frame["objects"]:
            x, y = o["x"] - ego["x"] + chance.gauss(0, 0.8), o["y"] - ego["y"] + chance.gauss(0, 0.8)
            if chance.random() < (0.3 if o["id"] % 5 == 0 else 0.9):
                tracks.append(dict(o, id=2 * o["id"] + (chance.random() < 0.05), x=cos * x + sin * y,
                                   y=cos * y - sin * x, moving=bool(o["vx"]) or chance.random() < 0.02))
        if chance.random() < 0.95:
            yield {"t": frame["t"] + 0.02, "tracks": tracks,
                   "ego": dict(ego, x=ego["x"] + chance.gauss(0, 0.1), roll=0.01, lidar=[0.1, 0.2, 1.9])}


def test_it_agrees_with_the_original(data, drive, read_lines, bin_dir, tmp_path):
    words = []
    for name in ("kitti_0005", "kitti_0018", "argoverse"):
        truth = drive(name)[1]
        words += [truth, write_lines(tmp_path / name, spoiled(read_lines(truth), random.Random(name)))]
    words += ["--list", "--require", "f1>=0.99", "missed<=100"]
    ours, theirs = (subprocess.run([*scorer, *words], capture_output=True, text=True)
                    for scorer in ([bin_dir / "pillion", "score"], [sys.executable, data.parent / "score"]))
    assert (ours.returncode, ours.stdout) == (theirs.returncode, theirs.stdout)
    assert all(word in ours.stdout for word in ("missed car", "false track", "falls short: f1="))
