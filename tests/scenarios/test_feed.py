"""The feed under strain: late reports must not pass as fresh, nor a crowd hurt those already served."""
import contextlib
import itertools
import json
import os
import queue
import resource
import signal
import socket
import stat
import subprocess
import sys
import threading
import time
import urllib.request

import pytest
import zmq
from rig import PATIENCE_S, until

pytestmark = pytest.mark.live


class Bike:
    """Publishes ten valid reports a second. The speed in km/h numbers them, so a display dates itself."""

    def __init__(self, root, endpoint):
        self.sample = json.loads((root / "tests/client/report.json").read_text())
        self.endpoint, self.sent, self.riding, self.quiet = endpoint, [], True, False
        self.thread = threading.Thread(target=self.ride)
        self.thread.start()

    def message(self, number):
        ego = {**self.sample["ego"], "speed": number / 3.6}
        return "tracks " + json.dumps({**self.sample, "ego": ego, "sent_s": time.monotonic() + 12345})

    def ride(self):
        with zmq.Context() as context, context.socket(zmq.PUB) as feed:
            feed.linger = 0
            feed.bind(self.endpoint)
            while self.riding:
                if not self.quiet:
                    self.sent.append(time.monotonic())
                    feed.send_string(self.message(len(self.sent) - 1))
                time.sleep(0.1)

    def close(self):
        self.riding = False
        self.thread.join()


class Relay:
    """A TCP link that loses nothing. Towards the subscriber it is narrow, or long."""

    def __init__(self, port, bytes_per_s=1e9, delay_s=0):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.endpoint = f"tcp://127.0.0.1:{self.listener.getsockname()[1]}"
        self.port, self.bytes_per_s, self.delay_s = port, bytes_per_s, delay_s
        self.spawn(self.serve)

    @staticmethod
    def spawn(work, *arguments):
        def run():
            with contextlib.suppress(OSError):
                work(*arguments)
        threading.Thread(target=run, daemon=True).start()

    def serve(self):
        while True:
            near, far = self.listener.accept()[0], socket.create_connection(("127.0.0.1", self.port))
            ways = (near, far, 1e9, 0), (far, near, self.bytes_per_s, self.delay_s)
            for source, sink, rate, delay_s in ways:
                self.spawn(self.take, source, pipe := queue.Queue(), delay_s)
                self.spawn(self.give, pipe, sink, rate)

    @staticmethod
    def take(source, pipe, delay_s):
        while data := source.recv(256):
            pipe.put((time.monotonic() + delay_s, data))
        pipe.put(None)

    @staticmethod
    def give(pipe, sink, bytes_per_s):
        for due, data in iter(pipe.get, None):
            time.sleep(max(due - time.monotonic(), len(data) / bytes_per_s))
            sink.sendall(data)
        sink.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()


def printed_numbers(process):
    for line in process.stdout:
        yield int(line.split()[0]) if "km/h" in line else None


def served_numbers(process):
    """As the page judges what `pillion view` serves; live.test.js holds the page to that."""
    url, serial = process.stdout.readline().strip(), 0
    while True:
        asked = time.monotonic()
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"{url}data/report?n={serial}") as reply:
            body, serial = reply.read(), reply.headers.get("Pillion-Serial", serial)
        fresh = body and float(reply.headers["Pillion-Age-Ms"]) / 1000 + time.monotonic() - asked < 0.3
        yield round(json.loads(body)["ego"]["speed"] * 3.6) if fresh else None


class Display:
    """Keeps the age of each report that it showed as fresh, and None for each time that it showed none."""

    def __init__(self, command, numbers, bike):
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.ages = []
        Relay.spawn(self.watch, numbers, bike)

    def watch(self, numbers, bike):
        for number in numbers(self.process):
            self.ages.append(None if number is None else time.monotonic() - bike.sent[number])

    def shown(self):
        return [age for age in self.ages if age is not None]

    def close(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def desk(root, bin_dir, free_port):
    with contextlib.ExitStack() as stack:
        def keep(thing):
            return stack.enter_context(contextlib.closing(thing))

        port = free_port()
        bike = keep(Bike(root, f"tcp://127.0.0.1:{port}"))

        def displays(**link):
            endpoint = keep(Relay(port, **link)).endpoint if link else bike.endpoint
            found = [keep(Display(command, numbers, bike)) for command, numbers in [
                ([bin_dir.parent / "tools/examples/example_subscriber", endpoint], printed_numbers),
                ([sys.executable, root / "tools/examples/subscriber.py", endpoint], printed_numbers),
                ([bin_dir / "pillion", "view", "--port=0", f"--set=feed.endpoint={endpoint}"],
                 served_numbers)]]
            until(lambda: all(display.ages for display in found), "the displays to start")
            return found
        yield bike, displays


def await_reports(bike, count):
    end = len(bike.sent) + count
    until(lambda: len(bike.sent) >= end, "more reports")


def test_a_slow_link_shows_nothing_old_as_fresh(desk):
    bike, displays = desk
    narrow = displays(bytes_per_s=5 * len(bike.message(1)))
    long = displays(delay_s=1.2)
    await_reports(bike, 45)
    for display in narrow:
        assert display.shown() and max(display.shown()) < 1
        assert display.ages[-1] is None
    assert [display.shown() for display in long] == [[], [], []]


@pytest.mark.parametrize("heard_before", [True, False])
def test_a_pause_shows_nothing_old_as_fresh(desk, heard_before):
    bike, displays = desk
    bike.quiet = not heard_before
    paused = displays()
    until(lambda: all(bool(display.shown()) == heard_before for display in paused), "a first report")
    bike.quiet = True  # a line that is being printed as the pause begins would be late through no fault
    until(lambda: all(display.ages[-2:] == [None, None] for display in paused), "the displays to go blank")
    for display in paused:
        display.process.send_signal(signal.SIGSTOP)
    bike.quiet = False
    await_reports(bike, 20)
    for display in paused:
        display.ages.clear()
        display.process.send_signal(signal.SIGCONT)
    until(lambda: all(len(display.shown()) > 2 for display in paused), "fresh reports again")
    assert max(itertools.chain(*(display.shown() for display in paused))) < 1


def test_the_daemon_dates_its_reports(rig):
    rig.daemon()
    reports = rig.feed().follow(0.5)
    offsets = [report["t"] + report["age_ms"] / 1000 - report["sent_s"] for report in reports]
    assert max(offsets) - min(offsets) < 0.1 and reports[0]["sent_s"] < PATIENCE_S


def is_hung_up(connection):
    with contextlib.suppress(BlockingIOError):
        while connection.recv(100):
            pass
        return True
    return False


def test_an_ipc_feed_is_for_the_group_and_outlives_a_crowd(rig):
    def confine():
        os.umask(0o022)
        resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024))

    path = rig.folder / "feed"
    rig.endpoint = rig.settings["feed.endpoint"] = f"ipc://{path}"
    daemon, first = rig.daemon(preexec_fn=confine), rig.feed()
    first.next()
    assert stat.S_IMODE(path.stat().st_mode) == 0o660

    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with contextlib.ExitStack() as stack:
        crowd = [stack.enter_context(socket.socket(socket.AF_UNIX)) for _ in range(1500)]
        for connection in crowd:
            connection.connect(str(path))
            connection.setblocking(False)
        until(lambda: sum(not is_hung_up(connection) for connection in crowd) == 255, "the surplus to go")
        late = rig.feed()
        numbers = [report["seq"] for report in first.follow(0.5)]
        assert numbers == list(range(numbers[0], numbers[-1] + 1)) and not late.socket.poll(0)
    late.next()
    assert rig.log().count("256 subscribers") == 1
    rig.stop(daemon)
