"""Reviewing rides: what a run stores of what it showed, pillion events, and clips."""
import csv
import io
import json
import shutil
import struct

import captures
import pytest
import yaml
from rig import Rig, warnings

BRAKING = ("alerts/forward_braking", "--with", "can.present: true")
GPRMC = b"$GPRMC,220516,A,5133.82,N,00042.24,W,173.8,231.8,130694,004.2,W*70\r\n"


def objects(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def alerts(done, *keys):
    return [tuple(event[key] for key in keys) for event in objects(done) if "kind" in event]


@pytest.fixture(scope="session")
def ridden(cached, simulated, bin_dir, free_port):
    """A run that the daemon recorded up to a warning, and the reports that a subscriber got from it."""
    def ride(folder):
        with Rig(bin_dir, folder, free_port) as rig:
            daemon = rig.daemon(changes={"record.dir": folder / "rides", "record.file_mb": 2})
            feed = rig.feed()
            feed.next()
            rig.play(simulated(*BRAKING) / "ride.pcap", "--wait", "--loop")
            feed.next(lambda report: warnings([report]))
            feed.follow(0.3)
            rig.stop(daemon)
            (folder / "heard.json").write_text(json.dumps(feed.reports))
    folder = cached("a run with a warning", ride)
    return folder / "rides/run-000001", json.loads((folder / "heard.json").read_text())


def stored_run(folder, *lines):
    """A run of which only the journal is left. Each line is (seconds, alerts, faults), at 20 m/s."""
    folder.mkdir(parents=True)
    (folder / "settings.yaml").touch()
    (folder / "run.yaml").touch()
    (folder / "published.jsonl").write_text("".join(json.dumps(
        {"t": 1000 + s, "capture": 1, "ridden_m": 20 * s, "ridden_s": s, "speed": 20, "valid": True,
         "faults": faults, "alerts": [{"kind": kind, "level": level, "track": 7} for kind, level in shown]})
        + "\n" for s, shown, faults in lines))
    return folder


QUARTER_HOUR = [(0, [], []), (10, [("forward", 1)], []), (11, [("forward", 2)], []),
                (12, [("forward", 1)], []), (12.1, [], []), (500, [], ["imu_stale"]),
                (502, [("rear", 1)], ["imu_stale"]), (900, [], [])]


@pytest.mark.live
def test_a_run_stores_what_it_showed_and_its_replay_agrees(pillion, ridden):
    run, heard = ridden
    by_seq = {report["seq"]: report for report in heard}
    lines = [json.loads(line) for line in (run / "published.jsonl").read_text().splitlines()]
    for line in (line for line in lines if line["seq"] in by_seq):
        report = by_seq[line["seq"]]
        assert (line["t"], line["alerts"], line["faults"]) == \
            (report["t"], report["alerts"], report["status"]["faults"])
    warned = [report for report in heard if warnings([report])]
    assert {report["seq"] for report in warned} <= {line["seq"] for line in lines}
    assert f"{lines[-1]['capture']} " in (run / ".around-warnings").read_text()

    keys = ("run", "kind", "level", "track", "t", "until", "at_s", "peak_s")
    stored = alerts(pillion("events", run.parent, "--json"), *keys)
    assert ("run-000001", "forward", 2, warnings(warned)[0]["track"]) in [event[:4] for event in stored]
    replayed = pillion("events", run, "--replay", "--json")
    assert alerts(replayed, *keys) == stored and set(alerts(replayed, "change")) == {("same",)}

    changed = pillion("events", run, "--changes", "--json", "--set", "alerts.enabled=false")
    assert alerts(changed, "kind", "t", "change") == [(event[1], event[4], "lost") for event in stored]


@pytest.mark.live
def test_a_clip_is_a_run_that_gives_the_same_warning(pillion, ridden, tmp_path):
    run, clip = ridden[0], tmp_path / "clip"
    warning = next(e for e in objects(pillion("events", run, "--json")) if e.get("level") == 2)
    done = pillion("clip", run, "--at", warning["peak_s"], "--before", 2.5, "--after", 0.2, "--out", clip)
    assert "its replay gives the forward alert of level 2 again" in done.stderr
    assert (clip / "run.yaml").read_text() == (run / "run.yaml").read_text()
    ours, theirs = (yaml.safe_load((folder / "settings.yaml").read_text()) for folder in (clip, run))
    assert ours == {**theirs, "feed": ours["feed"], "record": ours["record"]}
    assert all(path.stat().st_mode & 0o007 == 0 for path in [clip, *clip.iterdir()])
    assert 2.6 * 2.2e6 < (clip / "000001.pcap").stat().st_size < 2.8 * 2.4e6
    # A clip begins with a packet, and a busy player sends those in bursts.
    for words, slack_s in ([], 0.05), (["--replay"], 0.21):
        peaks = [e for e in objects(pillion("events", clip, "--json", *words)) if e.get("level") == 2]
        assert (peaks[0]["kind"], peaks[0]["peak_s"]) == ("forward", pytest.approx(2.5, abs=slack_s))

    done = pillion("clip", run, "--at", warning["at_s"], "--after", 0.1, "--set", "alerts.enabled=false",
                   "--out", quiet := tmp_path / "quiet")
    assert "does not give the forward alert" in done.stderr
    assert ("forward", 2, True) in alerts(pillion("events", quiet, "--json"), "kind", "level", "recorded")

    assert "would overwrite" in pillion("clip", run, "--at", 1, "--out", clip, status=2).stderr
    assert "no LiDAR packets at 90" in pillion("clip", run, "--at", 90, "--out", clip / "a", status=1).stderr
    assert not (clip / "a").exists()


@pytest.mark.live
def test_a_run_with_a_gap_says_so_and_loses_no_event(pillion, ridden, tmp_path):
    run = shutil.copytree(ridden[0], tmp_path / "run-000001", ignore=shutil.ignore_patterns("000002.pcap"))
    ours, whole = (alerts(pillion("events", folder, "--json"), "at_s") for folder in (run, ridden[0]))
    assert ours == whole != []
    assert "between 000001.pcap and 000003.pcap are gone" in pillion("inspect", run).stderr


@pytest.mark.sanitize
def test_a_clip_holds_no_position_from_any_source(pillion, simulated, root, tmp_path):
    ride = captures.read(simulated(*BRAKING) / "ride.pcap")
    ride = [datagram for datagram in ride if datagram.ns < ride[0].ns + 0.8e9]
    place, made = struct.pack(">ff", 51.5637, -0.704), [d for d in ride if d.port != captures.IMU]
    for ns, items in captures.imu_frames(ride):
        frame = captures.mtdata(ns, {**items, 0x5040: place})
        made += [frame._replace(data=part) for part in (frame.data[:-5], frame.data[-5:] + GPRMC)]
    for datagram in ride[::200]:
        made += [datagram._replace(port=captures.POSITION, data=bytes(206) + GPRMC.ljust(306, b"\0")),
                 datagram._replace(port=22612, data=struct.pack(">IB3x", 0x600, 8) + place),
                 datagram._replace(port=10110, data=GPRMC)]
    made = [d._replace(data=struct.pack(">IB3x", 288, 12) + d.data[8:12] + place)
            if d.port == 22612 and d.data[:4] == struct.pack(">I", 288) else d for d in made]
    (whole := tmp_path / "ride.pcap").write_bytes(captures.pcap(sorted(made, key=lambda d: d.ns)))
    shutil.copy(root / "config/simulator.dbc", dbc := tmp_path / "bike.dbc")
    bus = (f"--set=can.dbc={dbc}", "--set=can.speed=WheelSpeed")
    reports = pillion("replay", whole, *bus).stdout
    pillion("clip", whole, "--at", 0.5, "--out", clip := tmp_path / "clip", *bus)

    kept = captures.read(clip / "000001.pcap")
    for port in {datagram.port for datagram in kept}:
        joined = b"".join(datagram.data for datagram in kept if datagram.port == port)
        assert place not in joined and b"5133.82" not in joined, port
    dbc.unlink()
    assert pillion("replay", clip).stdout == reports and '"signals":{"speed":2' in reports


@pytest.mark.sanitize
def test_events_and_totals_of_a_folder(pillion, tmp_path):
    for number in 10, 2:
        stored_run(tmp_path / f"run-{number:06}", *QUARTER_HOUR)
    listed = objects(pillion("events", tmp_path, "--json"))
    assert [event["run"] for event in listed] == ["run-000002"] * 3 + ["run-000010"] * 3
    assert listed[0].items() >= {"t": 1010, "until": 1012, "at_s": 10, "peak_s": 11, "kind": "forward",
                                 "level": 2, "track": 7, "recorded": False}.items()
    assert listed[1].items() >= {"at_s": 500, "until": 1502, "fault": "imu_stale"}.items()
    assert alerts(pillion("events", tmp_path / "run-000002", "--json", "--from", 100), "kind") == [("rear",)]
    total = objects(pillion("events", tmp_path, "--json", "--totals"))[0]
    assert total.items() >= {"kind": "forward", "count": 2, "km": 36, "per_km": 0.0556, "per_hour": 4}.items()
    assert "Totals of 2 rides: 36.00 km in 0:30:00" in pillion("events", tmp_path).stdout


@pytest.mark.sanitize
def test_a_damaged_journal_costs_only_its_own_lines(pillion, tmp_path):
    cut, spoiled = (stored_run(tmp_path / f"run-00000{n}", *QUARTER_HOUR) / "published.jsonl" for n in (2, 1))
    cut.write_bytes(b"\xef\xbb\xbf" + cut.read_bytes().replace(b"\n", b"\r\n")[:-30] + bytes(4096))
    spoiled.write_bytes(spoiled.read_bytes().replace(b"\n", b"\r"))
    done = pillion("events", tmp_path, "--json", status=1)
    assert alerts(done, "run", "kind") == [("run-000002", "forward"), ("run-000002", "rear")]
    assert f"{cut}:8: " in done.stderr and f"{spoiled}: no line can be read" in done.stderr


@pytest.mark.sanitize
@pytest.mark.parametrize("name", ['=HYPERLINK("x","y")', " @a", "-1+1", '<b>"é",;', "a\nb\x1b[2J"])
def test_a_name_stays_text(pillion, tmp_path, name):
    stored_run(tmp_path / name, *QUARTER_HOUR)
    assert {event["run"] for event in objects(pillion("events", tmp_path, "--json"))} == {name}
    rows = list(csv.DictReader(io.StringIO(pillion("events", tmp_path, "--csv").stdout)))
    assert [row["run"] for row in rows] == [("'" if name.lstrip()[0] in "=@-" else "") + name] * 3
    shown = name.replace("\n", r"\x0A").replace("\x1b", r"\x1B")
    assert pillion("events", tmp_path).stdout.startswith(f"{shown}, as published: 18.00 km")
