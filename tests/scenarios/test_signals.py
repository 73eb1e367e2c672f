"""The bike's own signals: real DBC files against canmatrix, and a simulated bus through every program."""
import json
import os
import random
import struct
import subprocess

import canmatrix.formats
import captures
import pytest
from rig import PATIENCE_S, faults, readable, until

CAN = 22612
EVENTS = "[{kind: left, t_s: 0.3, until_s: 0.5}, {kind: brake, t_s: 1, until_s: 1.5}, {kind: silent, t_s: 2}]"


def recorded(frame, data):
    identifier = frame.arbitration_id
    return struct.pack(">IB3x", identifier.id | identifier.extended << 31, len(data)) + data


def options(settings):
    return [f"--set={key}={value}" for key, value in settings.items()]


@pytest.fixture(scope="module")
def real(data):
    """The path of each real DBC file, and what canmatrix makes of it."""
    return {path.stem: (path, canmatrix.formats.loadp_flat(str(path))) for path in data.glob("can/*.dbc")}


@pytest.fixture
def named(root):
    return {"can.dbc": root / "config/simulator.dbc", "can.speed": "WheelSpeed", "can.brake": "Brake",
            "can.indicator_left": "IndicatorLeft", "can.indicator_right": "Lamps.IndicatorRight"}


@pytest.fixture
def ride(simulated):
    bus = f"can: {{present: true, events: {EVENTS}}}"
    return simulated("road", "--duration", 3, "--with", bus) / "ride.pcap"


@pytest.mark.parametrize("name", ["bmw_e9x_e8x", "mazda_2017", "vw_mqb"])
def test_every_signal_that_canmatrix_encodes_decodes_to_its_value(bin_dir, real, name):
    path, matrix = real[name]
    rng, lines, expected = random.Random(1), [], []
    for frame in matrix.frames:
        for signal in frame.signals:
            lowest, highest = signal.calculate_raw_range()
            switch = {} if signal.mux_val is None else {frame.get_multiplexer.name: signal.mux_val}
            for raw in (lowest, highest, rng.randint(lowest, highest)):
                lines.append(f"{frame.name}.{signal.name} "
                             f"{recorded(frame, frame.encode({**switch, signal.name: raw})).hex()}")
                overhangs = signal.start_bit + signal.size > 8 * frame.size  # canmatrix drops those bits
                expected.append("absent" if overhangs else float(raw * signal.factor + signal.offset))
    found = subprocess.check_output([bin_dir.parent / "tests/decode_signals", path],
                                    input="\n".join(lines), text=True)
    assert len(found.splitlines()) == len(lines) == 3 * path.read_bytes().count(b"\n SG_ ")
    values = [line if line == "absent" else float(line) for line in found.splitlines()]
    assert values == pytest.approx(expected, rel=1e-12, abs=1e-9) and expected.count("absent") <= 3


@pytest.mark.parametrize("name, speed, left, right, brake", [
    ("bmw_e9x_e8x", "Wheel_FL", "LeftTurn", "RightTurn", "Brake_active2"),
    ("mazda_2017", "WHEEL_SPEEDS.FL", "LEFT_BLINK", "RIGHT_BLINK", "BRAKE_ON"),
    ("vw_mqb", "ESP_VL_Radgeschw_02", "BH_Blinker_li", "BH_Blinker_re", "ESP_Fahrer_bremst")])
def test_real_frames_reach_the_report(pillion, real, ride, tmp_path, name, speed, left, right, brake):
    path, matrix = real[name]
    frames = []
    for wanted, value in {speed: 90, left: 0, right: 1, brake: 1}.items():
        frame, signal = next((f, s) for f in matrix.frames for s in f.signals
                             if wanted in (s.name, f"{f.name}.{s.name}"))
        frames.append(recorded(frame, frame.encode({signal.name: signal.phys2raw(value)})))
    datagrams = captures.read(ride)[:1200]
    (tmp_path / "real.pcap").write_bytes(captures.pcap(
        made for d in datagrams for made in ([d._replace(data=f) for f in frames] if d.port == CAN else [d])))
    settings = {"can.dbc": path, "can.speed": speed, "can.indicator_left": left, "can.indicator_right": right,
                "can.brake": brake}
    last = json.loads(pillion("replay", tmp_path / "real.pcap", *options(settings)).stdout.splitlines()[-1])
    assert last["signals"] == {"speed": pytest.approx(25, abs=0.01), "indicator": "right", "brake": True}


def test_a_replay_shows_what_the_bus_said_and_when_it_fell_silent(ride, named, replayed, read_lines, schema):
    reports = read_lines(replayed(ride, *options(named)))
    truth = read_lines(ride.with_name("truth.jsonl"))
    schema().validate(reports[10])
    ends = [[label["ego"][axis] for axis in "xy"] for label in (truth[5], truth[15])]
    true_mps = abs(complex(*ends[1]) - complex(*ends[0]))
    assert reports[10]["signals"]["speed"] == pytest.approx(1.03 * true_mps, rel=0.01)
    assert [reports[i]["signals"]["indicator"] for i in (1, 5, 12, 17)] == ["off", "left", "left", "off"]
    assert [reports[i]["signals"]["brake"] for i in (7, 12, 17)] == [False, True, False]
    assert "can_silent" not in faults(reports[17]) and "can_silent" in faults(reports[27])
    assert reports[27]["signals"] == {"speed": None, "indicator": None, "brake": None}


def test_the_library_takes_frames_without_allocating(bin_dir, ride, named, replayed):
    settings = [f"{key}={value}" for key, value in named.items()]
    done = subprocess.run([bin_dir.parent / "tests/counted_replay", ride, *settings],
                          capture_output=True, text=True, check=True)
    assert done.stdout == replayed(ride, *options(named)).read_text() and done.stderr.split()[1] == "0"


@pytest.mark.sanitize
def test_inspect_counts_the_frames_and_says_what_to_name(pillion, ride, named):
    bare = json.loads(pillion("inspect", ride, "--json").stdout)
    assert bare["can"]["frames"] == pytest.approx(2 * (50 + 10), abs=2) and "can.dbc" in bare["notes"][-1]
    bus = json.loads(pillion("inspect", ride, "--json", *options(named)).stdout)["can"]
    assert bus["speed"]["rate_hz"] == pytest.approx(50, abs=1)
    assert bus["indicator_left"]["ever_on"] and not bus["indicator_right"]["ever_on"]


def test_a_mistyped_signal_is_a_wrong_setting(pillion, rig, ride, named):
    wrong = {**named, "can.speed": "Wheelspeed"}
    assert "the nearest is WheelSpeed" in pillion("replay", ride, *options(wrong), status=2).stderr
    assert rig.daemon(changes=wrong).wait(PATIENCE_S) == 2 and "the nearest is WheelSpeed" in rig.log()


@pytest.mark.live
def test_the_daemon_hears_the_players_adapter_and_its_recording_replays_alike(pillion, rig, ride, named):
    rig.settings |= {**named, "can.device": rig.folder / "can", "record.dir": rig.folder / "rides"}
    daemon, feed = rig.daemon(), rig.feed()
    assert "can_silent" in faults(feed.next())
    rig.play(ride, "--wait", "--loop")
    live = feed.next(lambda report: report["signals"]["brake"] and report["status"]["valid"])
    rig.stop(daemon)
    replay = map(json.loads, pillion("replay", rig.folder / "rides/run-000001").stdout.splitlines())
    again = next(report for report in replay if report["t"] == live["t"])
    assert live["signals"]["speed"] > 5 and (again["signals"], again["ego"]) == (live["signals"], live["ego"])


def check_wiring(rig, seconds):
    words = ("inspect", "--live", "--json", "--seconds", seconds)
    process = rig.start("pillion", *words, stdout=subprocess.PIPE)
    findings = json.loads(process.communicate(timeout=PATIENCE_S)[0])["findings"]
    return {finding["code"]: f"{finding['level']}: {finding['text']}" for finding in findings}


@pytest.mark.live
def test_the_wiring_check_shows_each_signal(rig, ride, named):
    rig.settings |= {**named, "can.device": rig.folder / "can"}
    rig.play(ride, "--wait")
    found = check_wiring(rig, 2.5)
    assert found["can"].startswith("ok") and found["can_speed"].startswith("ok: WheelSpeed")
    assert found["can_brake"] == "ok: Brake went on and off." and "off throughout" in found["can_right"]


@pytest.mark.live
def test_a_mute_adapter_is_only_told_to_listen_and_its_firmware_is_suspected(rig, named):
    def listen(cable):
        while cable.plugged:
            cable.heard += os.read(cable.fd, 99) if readable(cable.fd) else b""
    cable = rig.plug(listen)
    rig.settings |= {**named, "imu.device": "", "can.device": cable.link, "can.bitrate": 250000}
    assert "candleLight" in check_wiring(rig, 0.3)["can_no_frames"]
    assert until(lambda: cable.heard, "the commands").replace(b"C\rS5\rL\r", b"") == b""
    rig.settings["can.device"] = "nosuchcan0"
    assert "no such interface" in check_wiring(rig, 0.3)["can_port"]
