"""What a newcomer and an installer do first: the demo, cmake --install, the package, and a fresh clone."""
import os
import pathlib
import re
import subprocess

import pytest
from rig import PATIENCE_S, is_valid

pytestmark = pytest.mark.live


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done


def simulate_map_and_ride(rig, bin_dir):
    rig.bin_dir = bin_dir
    run(bin_dir / "pillion", "sim", "demo", "--duration", "3", "--out", "ride", cwd=rig.folder)
    run(bin_dir / "pillion", "map", "ride/ride.pcap", "--out", "town.map", cwd=rig.folder)
    daemon, feed = rig.daemon("--map", "town.map", cwd=rig.folder), rig.feed()
    rig.play(rig.folder / "ride/ride.pcap", "--wait", "--loop")
    feed.next(lambda r: is_valid(r) and r["status"]["localisation"] == "on_map")
    rig.stop(daemon)


def test_an_installed_unit_is_sound_and_settings_are_kept(bin_dir, tmp_path):
    install = ("cmake", "--install", bin_dir.parent, "--prefix", tmp_path)
    run(*install)
    (settings := tmp_path / "etc/pillion/pillion.yaml").write_text("lidar.z_m: 1.7\n")
    run(*install)
    assert settings.read_text() == "lidar.z_m: 1.7\n"

    unit = tmp_path / "lib/systemd/system/pillion.service"
    assert f"ExecStart={tmp_path}/bin/pilliond --config {settings}\n" in unit.read_text()
    assert "\nStateDirectoryMode=0750\n" in unit.read_text()
    assert "pillion" not in run("systemd-analyze", "verify", "--man=no", unit).stderr
    run("systemd-analyze", "security", "--offline=true", "--threshold=25", unit)
    manual = list(tmp_path.glob("share/doc/pillion/*.md"))
    assert manual and not [page.name for page in manual if "](../" in page.read_text()]
    pages = list(tmp_path.glob("share/man/man*/*"))
    assert len(pages) == 3 and run("groff", "-man", "-ww", "-z", *pages).stderr == ""


def test_the_package_runs_outside_the_checkout(rig, bin_dir):
    run("cpack", "-B", rig.folder, cwd=bin_dir.parent)
    (package,) = rig.folder.glob("*.deb")
    assert "libzmq5" in run("dpkg-deb", "--field", package, "Depends").stdout
    run("dpkg-deb", "--raw-extract", package, top := rig.folder / "top")
    for pattern in ("usr/share/pillion/pillion.yaml", "usr/include/pillion/client.h",
                    "usr/lib/**/libpillion.so.1", "usr/share/doc/pillion/changelog.gz",
                    "usr/lib/**/libpillion-client.so.1", "usr/lib/udev/rules.d/*", "usr/share/man/man8/*",
                    "usr/share/pillion/report.schema.json", "usr/share/doc/pillion/install.md",
                    "DEBIAN/postinst"):
        assert list(top.glob(pattern)), pattern
    assert not (top / "etc").exists()  # or an upgrade could replace the settings
    for module in ("pillion", "pillion-client"):
        flags = run("pkg-config", "--cflags", "--libs", *top.glob(f"usr/lib/*/pkgconfig/{module}.pc")).stdout
        headers, libraries = (pathlib.Path(flag[2:]) for flag in flags.split()[:2])
        assert (headers / "pillion/report.h").exists() and (libraries / f"lib{module}.so").exists()
    unit = (top / "usr/lib/systemd/system/pillion.service").read_text()
    assert "ExecStart=/usr/bin/pilliond --config /etc/pillion/pillion.yaml\n" in unit
    simulate_map_and_ride(rig, top / "usr/bin")
    assert "python3-scipy" in run("dpkg-deb", "--field", package, "Recommends").stdout
    run(top / "usr/bin/pillion", "replay", "ride/ride.pcap", "--out", "reports.jsonl", cwd=rig.folder)
    run(top / "usr/bin/pillion", "score", "ride/truth.jsonl", "reports.jsonl", "--require", "answered>=0.9",
        cwd=rig.folder)


def test_a_clone_builds_in_any_folder_and_the_programs_need_no_sources(root, bin_dir, tmp_path):
    """The package's test runs the programs elsewhere; here they are shown not to know the way back."""
    if not (root / ".git").exists():
        pytest.skip("not a git checkout")
    clone = tmp_path / "a clone"
    run("git", "clone", "--quiet", "--depth", "1", root.as_uri(), clone)
    run("cmake", "-S", clone, "-B", clone / "build", "-G", "Ninja", "-DCMAKE_C_FLAGS_RELEASE=")
    run("ninja", "-C", clone / "build", "pillion_client")
    for program in ("pillion", "pilliond"):
        assert bytes(root) not in (bin_dir / program).read_bytes()


def test_the_demo_shows_tracks_and_leaves_nothing_behind(root, bin_dir, tmp_path):
    environment = {**os.environ, "PILLION_BIN": str(bin_dir), "TMPDIR": str(tmp_path)}
    with subprocess.Popen([root / "tools/demo", "--seconds", "6"], env=environment, start_new_session=True,
                          stdout=subprocess.PIPE, text=True) as demo:
        output = demo.communicate(timeout=4 * PATIENCE_S)[0]
    assert demo.returncode == 0
    assert "The viewer is at http://127.0.0.1:" in output
    assert "valid, on_map" in output and re.search(r"track \d+ +car ", output)
    assert not list(tmp_path.iterdir())
    with pytest.raises(ProcessLookupError):
        os.killpg(demo.pid, 0)
