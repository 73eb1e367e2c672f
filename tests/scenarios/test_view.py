"""pillion view: the server by HTTP, and the page in Chromium."""
import base64
import contextlib
import http.client
import json
import os
import pathlib
import shutil
import subprocess
import sys
import time
import urllib.parse

import pytest


@pytest.fixture
def viewer(bin_dir):
    """viewer(words...) starts it, and gives the process and a function that requests a path."""
    with contextlib.ExitStack() as running:
        def stop(process):
            process.terminate()
            assert process.wait(60) == 0

        def start(*words, **options):
            command = [bin_dir / "pillion", "view", "--port", "0", *map(str, words)]
            process = running.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, **options))
            running.callback(stop, process)
            process.url = urllib.parse.urlsplit(process.stdout.readline().decode().strip())

            def get(path, method="GET", **headers):
                with contextlib.closing(http.client.HTTPConnection(process.url.netloc, timeout=60)) as link:
                    link.request(method, path, headers=headers)
                    response = link.getresponse()
                    return response.status, response.read()
            return process, get
        yield start


@pytest.mark.sanitize
def test_it_serves_only_its_page_and_data_on_loopback(viewer, free_port, root, pillion):
    feed = f"feed.endpoint=tcp://127.0.0.1:{free_port()}"
    process, get = viewer("--set", feed, cwd=root)
    assert process.url.hostname == "127.0.0.1"
    listening = [row.split()[1] for row in pathlib.Path("/proc/net/tcp").read_text().splitlines()]
    assert f"0100007F:{process.url.port:04X}" in listening
    assert f"00000000:{process.url.port:04X}" not in listening

    assert get("/") == (200, (root / "tools/pillion/view/page/index.html").read_bytes())
    for path in ["/LICENSE", "/../LICENSE", "/%2e%2e/CMakeLists.txt", "/page/main.js", "/data/", "/data/../"]:
        assert get(path)[0] == 404
    assert get("/data/report?n=-1")[0] == 400
    assert get("/", method="POST")[0] == 405
    assert get("/data/info", Host="rebound.example")[0] == 403
    assert get("/data/info", Host="localhost:8000")[0] == 200

    taken = pillion("view", "--set", feed, "--port", process.url.port, status=1)
    assert "in use" in taken.stderr and "--port" in taken.stderr


@pytest.mark.sanitize
def test_a_recording_gives_the_frames_of_a_replay(viewer, short_ride, replayed, read_lines, tmp_path, schema):
    reports = read_lines(replayed(short_ride))
    _, get = viewer(short_ride, env={**os.environ, "TMPDIR": str(tmp_path)})
    while not (info := json.loads(get("/data/info")[1]))["done"]:
        time.sleep(0.1)
    assert (info["frames"], info["problem"]) == (len(reports), "")
    times = [report["t"] - reports[0]["t"] for report in reports]
    for report, t in zip(reports, times):
        going = [event for event in info["ended"] if event["from_s"] - 1e-3 < t < event["until_s"] + 1e-3]
        expected = [*report["status"]["faults"], *(alert["kind"] for alert in report["alerts"]),
                    *[""] * (not report["status"]["valid"])]
        assert sorted(event.get("fault", event.get("kind", "")) for event in going) == sorted(expected)
    assert info["open"] == json.loads(get(f"/data/info?n={len(info['ended'])}")[1])["ended"] == []
    assert json.loads(get(f"/data/nearest?n={round(1000 * times[7]) + 20}")[1]) == {"frame": 7}
    assert not list(tmp_path.iterdir())

    for n in reversed(range(len(reports))):
        assert json.loads(get(f"/data/report?n={n}")[1]) == reports[n]
    assert get(f"/data/report?n={len(reports)}")[0] == 404
    assert json.loads(get("/data/history?n=0")[1]) == []
    assert json.loads(get("/data/history?n=15")[1]) == reports[:15]

    points = json.loads(get("/data/points?n=15")[1])
    schema("points").validate(points)
    assert points["seq"] == reports[15]["seq"]
    heights_cm = sorted(memoryview(base64.b64decode(points["ground"])).cast("h")[2::3])
    assert len(heights_cm) > 1000 and abs(heights_cm[len(heights_cm) // 2]) < 20


@pytest.mark.sanitize
def test_a_run_lists_what_only_the_rider_got(viewer, pillion, short_ride, replayed, read_lines, tmp_path):
    reports = read_lines(replayed(short_ride))
    (tmp_path / "settings.yaml").touch()
    (tmp_path / "run.yaml").touch()
    shutil.copy(short_ride, tmp_path / "000001.pcap")
    (tmp_path / "published.jsonl").write_text("".join(json.dumps(
        {"t": report["t"], "capture": 1, "ridden_m": n, "ridden_s": n / 10, "speed": 10, "valid": True,
         "faults": report["status"]["faults"] + ["process_stalled"] * (n == 9),
         "alerts": report["alerts"] + [{"kind": "rear", "level": 2, "track": 7}] * (n == 12)}) + "\n"
        for n, report in enumerate(reports)))
    _, get = viewer(tmp_path)
    while not (info := json.loads(get("/data/info")[1]))["done"]:
        time.sleep(0.1)
    changed = {(event.get("kind", event.get("fault")), event["change"], round(event["peak_s"] * 10))
               for event in info["ended"] if "change" in event}
    assert changed == {("process_stalled", "lost", 9), ("rear", "lost", 12)}
    listed = [json.loads(line) for line in pillion("events", tmp_path, "--json").stdout.splitlines()]
    assert info["from_s"] + 1.2 == pytest.approx(listed[-1]["at_s"], abs=0.01), "both have one clock"


@pytest.mark.parametrize("address, warns", [("0.0.0.0", True), ("127.0.0.1", False)])
def test_it_says_when_others_can_watch(address, warns, rig, free_port):
    port = free_port()
    with rig.start("pillion", "view", "--bind", address, "--port", port, env=rig.host_faults(),
                   stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        url = process.stdout.readline()
        process.terminate()
        assert url == f"http://127.0.0.1:{port}/\n"
        assert ("other computers can watch" in process.stderr.read()) == warns


def test_wrong_calls_say_why(pillion, tmp_path, short_ride):
    assert "missing.pcap" in pillion("view", tmp_path / "missing.pcap", "--port", 0, status=1).stderr
    assert "numeric address" in pillion("view", "--bind", "everywhere", status=2).stderr
    assert "RECORDING" in pillion("view", "--from", 3, status=2).stderr
    nowhere = {**os.environ, "TMPDIR": str(tmp_path / "missing")}
    assert "TMPDIR" in pillion("view", short_ride, "--port", 0, status=1, env=nowhere).stderr


@pytest.mark.parametrize("script", ["live.test.js", "player.test.js"])
def test_the_page_in_chromium(script, node, bin_dir, short_ride, replayed, tmp_path):
    other = tmp_path / "<b>=1+1 \"it's\" &amp;.pcap"
    other.symlink_to(short_ride)
    chromium = shutil.which("chromium")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    node(script, CHROMIUM=chromium, PILLION=bin_dir / "pillion", PYTHON=sys.executable, RECORDING=short_ride,
         REPORTS=replayed(short_ride), OTHER_RECORDING=other)
