"""libpillion gives what the programs give, takes no memory once it runs, and shows only its own names."""
import json
import re
import subprocess

import pytest

SURVEY = ("campus", "--pass", 0, "--duration", 6)


@pytest.mark.parametrize("with_map", [False, True])
def test_the_core_allocates_nothing_after_its_start(bin_dir, simulated, mapped, replayed, with_map):
    ride = simulated("campus", "--pass", 1, "--duration", 5) / "ride.pcap"
    maps = [mapped(simulated(*SURVEY) / "ride.pcap")] if with_map else []
    settings = [f"map.file={path}" for path in maps]
    done = subprocess.run([bin_dir.parent / "tests/counted_replay", ride, *settings],
                          capture_output=True, text=True, check=True)
    at_start, afterwards = map(int, done.stderr.split())
    assert at_start > 0 and afterwards == 0
    assert done.stdout == replayed(ride, *(["--map", *maps] if with_map else [])).read_text()
    last = json.loads(done.stdout.splitlines()[-1])
    assert last["tracks"] and last["status"]["localisation"] == ("on_map" if with_map else "odometry")


def test_the_library_exports_its_header_and_no_more(bin_dir, root):
    listing = subprocess.run(["nm", "-D", "--defined-only", bin_dir.parent / "lib/libpillion.so"],
                             capture_output=True, text=True, check=True).stdout
    headers = "".join((root / "include/pillion" / name).read_text() for name in ["pillion.h", "field.h"])
    declared = set(re.findall(r"\b(pillion_\w+)\(", headers))
    assert set(re.findall(r" [B-Z] (\w+)", listing)) == declared - {"pillion_report_fn"}


def test_the_documented_example_builds_against_an_installed_tree(bin_dir, root, tmp_path):
    def run(*words, **options):
        return subprocess.check_output(words, text=True, cwd=tmp_path, **options)

    run("env", f"DESTDIR={tmp_path}", "cmake", "--install", bin_dir.parent)
    package = next(tmp_path.rglob("pillion.pc"))
    page = (root / "docs/embedding.md").read_text()
    (tmp_path / "example.c").write_text(re.search("```c\n(.*?)```", page, re.S)[1])
    run("cc", "-Wall", "-Werror", "example.c", *run("pkg-config", "--cflags", "--libs", package).split())
    assert run("./a.out", env={"LD_LIBRARY_PATH": str(package.parents[1])}) == "report 0: unavailable\n"


def test_a_map_is_described(pillion, simulated, mapped):
    path = mapped(simulated(*SURVEY) / "ride.pcap")
    found = json.loads(pillion("inspect", path, "--json").stdout)["map"]
    assert found["file_bytes"] == path.stat().st_size and found["tiles"] > 0 == found["damaged_tiles"]
    assert found["length_m"] == pytest.approx(6 * 25 / 3.6, rel=0.2)
