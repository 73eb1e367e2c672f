"""A bike on a desk: the real daemon, stand-ins for its sensors, and an outside client on its feed.

The machine may be busy, so tests wait for what they expect, and judge delays by the reports' own times.
"""
import contextlib
import json
import os
import select
import signal
import subprocess
import threading
import time
import tty

import zmq

PATIENCE_S = 40
RIDE = ("demo", "--pass", 1, "--duration", 10)


def readable(*descriptors):
    """Those with something to read within 50 ms."""
    poll = select.poll()
    for descriptor in descriptors:
        poll.register(descriptor, select.POLLIN)
    return [descriptor for descriptor, _ in poll.poll(50)]


def until(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


def faults(report):
    return report["status"]["faults"]


def is_valid(report):
    return report["status"]["valid"]


def is_tracking(report):
    return is_valid(report) and any(track["moving"] for track in report["tracks"])


def warnings(reports):
    return [alert for report in reports for alert in report["alerts"] if alert["level"] == 2]


class Feed:
    """Every report since it connected."""

    def __init__(self, endpoint):
        self.socket = zmq.Context.instance().socket(zmq.SUB)
        self.socket.linger = 0
        self.socket.subscribe("tracks ")
        self.socket.connect(endpoint)
        self.reports = []

    def next(self, condition=lambda report: True):
        deadline = time.monotonic() + PATIENCE_S
        while self.socket.poll(1000 * max(0, deadline - time.monotonic())) and time.monotonic() < deadline:
            self.reports.append(json.loads(self.socket.recv().removeprefix(b"tracks ")))
            if condition(self.reports[-1]):
                return self.reports[-1]
        raise AssertionError(f"no such report; the last was {[r['status'] for r in self.reports[-1:]]}")

    def follow(self, seconds):
        """The reports of the next seconds, by their own clock."""
        start = len(self.reports)
        end_t = self.next()["t"] + seconds
        self.next(lambda report: report["t"] >= end_t)
        return self.reports[start:]


class Cable:
    """A serial cable that can be pulled. It ends in a pseudo-terminal, at which `link` points."""

    def __init__(self, link, serve):
        self.link, self.plugged = link, True
        self.fd, self.far_end = os.openpty()
        tty.setraw(self.far_end)
        os.set_blocking(self.fd, False)
        link.symlink_to(os.ttyname(self.far_end))
        self.heard = b""
        self.thread = threading.Thread(target=serve, args=[self])
        self.thread.start()

    def write(self, data):
        with contextlib.suppress(BlockingIOError):
            os.write(self.fd, data)

    def pull(self):
        if self.plugged:
            self.plugged = False
            self.thread.join()
            self.link.unlink()
            os.close(self.fd)
            os.close(self.far_end)


def relay_to(terminal):
    def serve(cable):
        device = os.open(terminal, os.O_RDWR | os.O_NOCTTY)
        with contextlib.suppress(OSError):  # the player has ended
            tty.setraw(device)
            while cable.plugged:
                ready = readable(device, cable.fd)
                if device in ready:
                    if not (data := os.read(device, 4096)):
                        break
                    cable.write(data)
                if cable.fd in ready:
                    cable.heard += (data := os.read(cable.fd, 4096))
                    os.write(device, data)
        os.close(device)
    return serve


class Rig(contextlib.ExitStack):
    def __init__(self, bin_dir, folder, free_port):
        super().__init__()
        self.bin_dir, self.folder = bin_dir, folder
        self.port, self.position_port = free_port(), free_port()
        self.endpoint = f"tcp://127.0.0.1:{free_port()}"
        self.imu = folder / "imu"
        self.settings = {"lidar.bind": "127.0.0.1", "lidar.port": self.port, "lidar.calibrated": True,
                         "lidar.position_port": self.position_port, "imu.device": self.imu,
                         "feed.endpoint": self.endpoint}

    def options(self, changes=None):
        return [f"--set={key}={value}" for key, value in {**self.settings, **(changes or {})}.items()]

    def start(self, program, *words, changes=None, **options):
        command = [self.bin_dir / program, *map(str, words), *self.options(changes)]
        process = self.enter_context(subprocess.Popen(command, text=True, **options))
        self.callback(process.kill)
        return process

    def daemon(self, *words, **options):
        with open(self.folder / "log", "a") as log:
            return self.start("pilliond", *words, stderr=log, **options)

    def host_faults(self):
        """An environment in which the file CLOCK_AHEAD, CLOCK_BEHIND or DISK_HANGS in our folder does so.

        In it, a socket that is bound to every address is reached through loopback alone."""
        shim = self.bin_dir.parent / "lib/libhost_faults.so"
        assert shim.exists(), "build with -DPILLION_TESTS=ON"
        switches = {name: str(self.folder / name) for name in ("CLOCK_AHEAD", "CLOCK_BEHIND", "DISK_HANGS")}
        return {**os.environ, **switches, "LD_PRELOAD": str(shim)}

    def log(self):
        return (self.folder / "log").read_text()

    def play(self, recording, *words, changes=None):
        player = self.start("pillion", "play", recording, *words, changes=changes, stdout=subprocess.PIPE)
        player.terminal = player.stdout.readline().strip()
        return player

    def feed(self):
        feed = Feed(self.endpoint)
        self.callback(feed.socket.close)
        return feed

    def ride(self, recording, *words, **options):
        """Starts the daemon and then the sensors, once the feed is heard. Returns all three."""
        daemon, feed = self.daemon(*words, **options), self.feed()
        feed.next()
        return daemon, self.play(recording, "--wait"), feed

    def plug(self, serve):
        cable = Cable(self.imu, serve)
        self.callback(cable.pull)
        return cable

    def stop(self, process):
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE_S) == 0, self.log()
