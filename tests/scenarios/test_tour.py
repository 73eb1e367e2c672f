"""pillion tour, read as a display would read it."""
import json
import re
import subprocess

import pytest
import zmq


@pytest.fixture
def tour(bin_dir, free_port):
    """tour(topics, words...) gives each message as (topic, JSON), until the command or the caller stops."""
    def messages(topics, *words):
        endpoint = f"tcp://127.0.0.1:{free_port()}"
        command = [bin_dir / "pillion", "tour", "--wait", "--set", f"feed.endpoint={endpoint}"]
        with zmq.Context() as context, context.socket(zmq.SUB) as feed:
            feed.setsockopt(zmq.RCVHWM, 0)
            for topic in topics:
                feed.subscribe(topic)
            feed.connect(endpoint)
            with subprocess.Popen([*command, *map(str, words)], stdout=subprocess.DEVNULL) as process:
                try:
                    while (waiting := feed.poll(300)) or process.poll() is None:
                        if waiting:
                            topic, _, text = feed.recv_string().partition(" ")
                            yield topic, json.loads(text)
                finally:
                    process.terminate()
                    assert process.wait(60) == 0
    return messages


def test_it_shows_every_kind_of_alert(tour, schema):
    reports = [report for _, report in tour(["tracks"], "--only", "alerts", "--once", "--speed", 20)]
    alerts = [alert for report in reports for alert in report["alerts"]]
    assert {alert["kind"] for alert in alerts} == {
        "blind_spot", "closing", "forward", "rear", "crossing", "sideswipe", "headway", "bend"}
    assert {alert["level"] for alert in alerts} == {1, 2}
    assert {alert["side"] for alert in alerts} == {"left", "right", None}
    validator = schema()
    for report in reports[::5]:
        validator.validate(report)


def test_it_shows_every_fault_and_recovers(tour, schema, root):
    reports = [report for _, report in tour(["alerts"], "--only", "faults", "--once", "--speed", 20)]
    states = [report["status"] for report in reports]
    codes = re.findall(r'X\(\w+, "(\w+)"\)', (root / "include/pillion/report.h").read_text())
    assert {code for state in states for code in state["faults"]} == set(codes)
    assert {state["lidar"] for state in states} == {"ok", "silent", "blocked"}
    assert {state["imu"] for state in states} == {"ok", "absent", "stale"}
    for state in states:
        assert not (state["valid"] and {"lidar_silent", "lidar_blocked", "pose_lost"} & set(state["faults"]))
    assert states[-1]["valid"] and states[-1]["faults"] == []
    validator = schema()
    for report in reports[::5]:
        validator.validate(report)


@pytest.mark.sanitize
def test_it_loops_as_new_runs_on_every_topic(tour, schema, tmp_path):
    (tmp_path / "brief.yaml").write_text("base: street\nduration_s: 0.6\n")
    runs, newest = set(), {}
    messages = tour(["tracks", "alerts", "points"], "--only", "alerts", "--scene", tmp_path / "brief.yaml")
    for topic, message in messages:
        schema("points" if topic == "points" else None).validate(message)
        newest[topic] = message
        runs.add(message.get("run"))
        if len(runs - {None}) >= 2 and len(newest) == 3:
            break
    messages.close()
    assert len(runs - {None}) >= 2
    assert set(newest["tracks"]) - set(newest["alerts"]) == {"tracks", "corridor", "forecasts"}


def test_wrong_calls_say_why(pillion, free_port):
    assert "alerts or faults" in pillion("tour", "--only", "fun", status=2).stderr
    feed = f"feed.endpoint=tcp://127.0.0.1:{free_port()}"
    assert "nowhere" in pillion("tour", "--scene", "nowhere", "--set", feed, status=1).stderr
