"""The two promises of docs/architecture.md, held against what each release made; see tests/releases."""
import json
import pathlib
import subprocess
import sys
import tarfile

import pytest
import yaml

ARCHIVES = sorted((pathlib.Path(__file__).parents[1] / "releases").glob("*.tar.xz"))
RUN = "rides/run-000001"


@pytest.fixture(scope="module", params=ARCHIVES, ids=lambda archive: archive.name)
def release(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(request.param) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture
def compiled(bin_dir, tmp_path):
    def build(source, headers, library):
        folder, program = bin_dir.parent / "lib", tmp_path / "program"
        subprocess.run(["cc", "-std=c99", "-Wall", "-Werror", f"-I{headers}/include", source, "-o",
                        program, f"-L{folder}", f"-l{library}", f"-Wl,-rpath,{folder}"], check=True)
        return program
    return build


def test_a_map_opens_whole(release, pillion):
    then = json.loads((release / "map.json").read_text())["map"]
    now = json.loads(pillion("inspect", release / "street.map", "--json").stdout)["map"]
    assert then["voxels"] > 1000 and {key: now[key] for key in then} == then


def test_a_recording_opens_whole_with_its_settings_and_map(release, pillion, read_lines):
    settings = ["--config", f"{RUN}/settings.yaml"]
    then = json.loads((release / "recording.json").read_text())
    now = json.loads(pillion("inspect", RUN, *settings, "--json", cwd=release).stdout)
    for sensor, count in ("lidar", "data_packets"), ("lidar", "returns"), ("imu", "samples"):
        assert now[sensor][count] == then[sensor][count] > 0

    reports = list(map(json.loads, pillion("replay", RUN, *settings, cwd=release).stdout.splitlines()))
    earlier = read_lines(release / "reports.jsonl")
    assert [report["t"] for report in reports] == pytest.approx([r["t"] for r in earlier], abs=0.01)
    assert reports[-1]["ego"]["speed"] == pytest.approx(11, abs=2)
    assert not [fault for report in reports for fault in report["status"]["faults"] if "map" in fault]


def test_every_setting_still_reads(release, pillion):
    assert pillion("config", "--config", release / "every-setting.yaml").stderr == ""
    then = yaml.safe_load((release / RUN / "settings.yaml").read_text())
    done = pillion("config", "--config", release / RUN / "settings.yaml")
    now = yaml.safe_load(done.stdout)
    kept = [(group, name) for group in then for name in then[group] if name in now.get(group, {})]
    assert [now[group][name] for group, name in kept] == [then[group][name] for group, name in kept]
    for name in "hold_s", "confirm_s":  # the two that this ride had changed, and that may be retired
        assert ("alerts", name) in kept or f"alerts.{name}" in done.stderr or then["alerts"][name] in now[
            "alerts"].values()


@pytest.mark.parametrize("recompiled", [False, True])
def test_the_embedding_example_runs(release, root, compiled, recompiled):
    program = compiled(release / "embedding.c", root if recompiled else release, "pillion")
    assert subprocess.check_output(program, text=True) == "report 0: unavailable\n"


@pytest.mark.live
@pytest.mark.parametrize("example", ["binary", "source", "python"])
def test_the_subscribers_follow_the_feed(release, root, compiled, rig, short_ride, example):
    command = [sys.executable, release / "subscriber.py"] if example == "python" else [
        compiled(release / "subscriber.c", root if example == "source" else release, "pillion-client")]
    with subprocess.Popen([*command, rig.endpoint], stdout=subprocess.PIPE, text=True) as display:
        try:
            assert display.stdout.readline() == "unavailable\n"
            rig.start("pillion", "replay", short_ride, "--publish", "--speed=1", changes={"lidar.port": 2368},
                      stdout=subprocess.DEVNULL)
            assert any("km/h" in display.stdout.readline() for _ in range(100))
        finally:
            display.kill()


def test_a_program_is_given_only_the_words_that_it_knows(release, root, compiled):
    definitions = json.loads((root / "config/report.schema.json").read_text())["$defs"]
    kinds = definitions["alert"]["properties"]["kind"]["enum"]
    report = json.loads((root / "tests/client/report.json").read_text())
    report["status"]["faults"] = definitions["status"]["properties"]["faults"]["items"]["enum"]
    report["alerts"] = [{**report["alerts"][0], "kind": kind, "level": 2} for kind in kinds]

    def seen_by(headers):
        program = compiled(root / "tests/releases/vocabulary.c", headers, "pillion-client")
        return subprocess.check_output(program, input=json.dumps(report), text=True).split()
    assert seen_by(release) == ["unknown", "0:2", "1:2", "2:2", "3:2", "4:2"] + ["127:2"] * (len(kinds) - 5)
    assert seen_by(root) == ["known", *(f"{number}:2" for number in range(len(kinds)))]
