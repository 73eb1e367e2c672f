"""PCD clouds into `pillion map`, and out of `pillion export`, held against PCL's own tools."""
import os
import shutil
import subprocess

import numpy as np
import pytest

pytestmark = pytest.mark.sanitize

# 12 m of ground and a wall, at values that text and 4-byte floats both hold exactly.
STEPS = np.arange(48) / 4 + 1 / 8
CLOUD = np.array([(x, y, 0.25) for x in STEPS for y in STEPS]
                 + [(6.25, y, z) for y in STEPS for z in STEPS[2:12]])


def header(fields="x y z", sizes="4 4 4", types="F F F", points=len(CLOUD), data="ascii"):
    return (f"# .PCD v0.7\nVERSION 0.7\nFIELDS {fields}\nSIZE {sizes}\nTYPE {types}\nWIDTH {points}\n"
            f"HEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS {points}\nDATA {data}\n").encode()


ROWS = "".join(f"{x} {y} {z}\n" for x, y, z in CLOUD).encode()
PLAIN = header() + ROWS


@pytest.fixture
def map_of(pillion, tmp_path):
    def run(cloud, status=0):
        (tmp_path / "in.pcd").write_bytes(cloud)
        done = pillion("map", tmp_path / "in.pcd", "--out", tmp_path / "out.map", status=status)
        return done.stderr if status else (tmp_path / "out.map").read_bytes()
    return run


@pytest.fixture
def pcl_convert(tmp_path):
    if not shutil.which("pcl_convert_pcd_ascii_binary"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("pcl-tools is not installed")

    def convert(cloud, encoding):
        (tmp_path / "a.pcd").write_bytes(cloud)
        subprocess.run(["pcl_convert_pcd_ascii_binary", "a.pcd", "b.pcd", str(encoding), "12"], cwd=tmp_path,
                       check=True, capture_output=True)
        return (tmp_path / "b.pcd").read_bytes()
    return convert


@pytest.mark.parametrize("cloud", [
    b"\xef\xbb\xbf" + PLAIN.replace(b"\n", b"\r\n"),
    PLAIN.replace(b" ", b" \t").replace(b"\n", b" \n\n").rstrip(),
    header(points=len(CLOUD) + 2) + b"nan nan nan\n0 0 0\n" + ROWS,
    header(data="binary") + CLOUD.astype("<f4").tobytes() + bytes(100),
    header("z _ y x", "8 8 8 8", "F U F F", data="binary") + CLOUD[:, [2, 0, 1, 0]].tobytes(),
], ids=["windows", "blanks", "missing echoes", "padded binary", "doubles in another order"])
def test_every_form_gives_the_same_map(cloud, map_of):
    assert map_of(cloud) == map_of(PLAIN)


@pytest.mark.parametrize("encoding", [0, 1, 2], ids=["ascii", "binary", "binary_compressed"])
def test_what_pcl_writes_gives_the_same_map(encoding, map_of, pcl_convert):
    rows = b"".join(b"7 " + row for row in ROWS.splitlines(keepends=True))
    with_ring = header("ring x y z", "2 4 4 4", "U F F F") + rows
    assert map_of(pcl_convert(with_ring, encoding)) == map_of(PLAIN)


def viewpoint(head):
    return [float(word) for word in head.split(b"VIEWPOINT")[1].split()[:7]]


@pytest.mark.parametrize("shift", [(0, 0, 0), (500000, 5400000, 300)], ids=["near", "utm"])
def test_pcl_reads_an_exported_map_and_finds_the_cloud_in_it(shift, map_of, pcl_convert, pillion, tmp_path):
    map_of(header(sizes="8 8 8", data="binary") + (CLOUD + shift).tobytes())
    pillion("export", tmp_path / "out.map", "--out", tmp_path / "out.pcd")
    head, text = pcl_convert((tmp_path / "out.pcd").read_bytes(), 0).split(b"DATA ascii\n")
    assert b"SIZE 4 4 4" in head  # the only size that PCL loads into a PointXYZ
    points = np.loadtxt(text.splitlines()) + viewpoint(head)[:3] - shift
    on_ground, on_wall = abs(points[:, 2] - 0.25) < 0.01, abs(points[:, 0] - 6.25) < 0.01
    assert on_ground.sum() > 2000 and on_wall.sum() > 400 and np.all(on_ground | on_wall)


def test_pcl_reads_an_exported_sweep(short_ride, pcl_convert, pillion, tmp_path):
    pillion("export", short_ride, "--to", 0.8, "--format", "pcd", "--out", tmp_path / "sweeps")
    head, text = pcl_convert(max((tmp_path / "sweeps").iterdir()).read_bytes(), 0).split(b"DATA ascii\n")
    assert viewpoint(head) == [0, 0, 0, 1, 0, 0, 0]  # or PCL's viewer would move the points a second time
    _, _, z, _, ring, label = np.loadtxt(text.splitlines()).T
    assert len(z) > 30000 and ring.max() == 31
    assert abs(np.median(z[label == 2])) < 0.2  # the ground, in the world frame


@pytest.mark.parametrize("cloud, message", [
    (b"", "has no DATA line"),
    (PLAIN[:PLAIN.rindex(b"\n", 0, 2000) + 1], "cut short: it has"),
    (header(data="binary") + bytes(50), "cut short: it has 4 of"),
    (header(points=1) + b"1,5 2 3\n", "in.pcd:11: x is '1,5'"),
    (header(points=1) + b"1 2\n", "in.pcd:11: the point has 2 values, expected 3"),
    (header(points=1) + ROWS, "in.pcd:12: more points than"),
    (header(points=1) + b"1" * 20000, "longer than the limit"),
    (header(points=2) + b"1 2 3\n1e7 2 3\n", "out of reach"),
    (header("x y intensity"), "FIELDS has no z"),
    (header(sizes="4 4"), "SIZE has 2 values, but FIELDS has 3"),
    (header(data="zip"), "in.pcd:10: DATA is 'zip'"),
    (header(points=0), "has no points"),
    (header(points=1, data="binary_compressed") + b"\2\0\0\0\x0c\0\0\0\xff\xff", "does not decompress"),
    (header(points=1 << 28, data="binary_compressed") + b"\2\0\0\0\0\0\0\xc0", "2 GiB at most"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_cloud_is_refused_with_its_cause(cloud, message, map_of, tmp_path):
    assert message in map_of(cloud, status=1)
    assert [path.name for path in tmp_path.iterdir()] == ["in.pcd"]


def test_utm_in_floats_draws_a_warning(pillion, tmp_path):
    floats = (CLOUD + (5e5, 5.4e6, 0)).astype("<f4")
    (tmp_path / "in.pcd").write_bytes(header(data="binary") + floats.tobytes())
    assert "8-byte" in pillion("map", tmp_path / "in.pcd", "--out", tmp_path / "out.map").stderr
