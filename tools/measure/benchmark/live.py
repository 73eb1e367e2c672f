"""The daemon on loopback, fed by `pillion play`, as a subscriber sees it."""
import contextlib
import json
import pathlib
import re
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from typing import NamedTuple

import zmq

from .workshop import Ride, Word, Workshop

SILENCE_MS = 10_000
NAP_S = 0.037


class Live(NamedTuple):
    delay_ms: list[float]
    age_ms: list[float]
    late_ms: list[float]
    peak_mb: float


def free_port(kind: socket.SocketKind) -> int:
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextlib.contextmanager
def running(log: pathlib.Path, *words: Word) -> Iterator[subprocess.Popen[bytes]]:
    with log.open("ab") as out, subprocess.Popen(list(map(str, words)), stdout=out, stderr=out) as child:
        try:
            yield child
        finally:
            child.terminate()


@contextlib.contextmanager
def watching_the_scheduler() -> Iterator[list[float]]:
    """Gives how late a thread that only sleeps is woken: the computer's own share of any delay."""
    late_ms: list[float] = []
    done = threading.Event()

    def watch() -> None:
        while not done.is_set():
            due = time.monotonic() + NAP_S
            time.sleep(NAP_S)
            late_ms.append(1e3 * (time.monotonic() - due))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield late_ms
    finally:
        done.set()
        watcher.join()


def peak_mb(pid: int) -> float:
    peak = re.search(r"VmHWM:\s*(\d+) kB", pathlib.Path(f"/proc/{pid}/status").read_text())
    return int(peak[1]) * 1024 / 1e6 if peak else float("nan")


def listen(endpoint: str, sweeps: int, log: pathlib.Path) -> tuple[list[float], list[float]]:
    """A report's `t` is its sweep's last firing, on the wall clock. No packet with it can come earlier, so
    the delay from `t` is never less than that from the last packet."""
    delays_ms: list[float] = []
    ages_ms: list[float] = []
    with zmq.Context() as context, context.socket(zmq.SUB) as feed:
        feed.setsockopt(zmq.SUBSCRIBE, b"tracks ")
        feed.connect(endpoint)
        deadline = time.monotonic() + sweeps / 10 + SILENCE_MS / 1e3
        while len(delays_ms) < sweeps:
            if not feed.poll(SILENCE_MS) or time.monotonic() > deadline:
                sys.exit(f"{log.read_text()}tools/bench: only {len(delays_ms)} valid reports came live")
            message, received = feed.recv(), time.time()
            report = json.loads(message.partition(b" ")[2])
            if report["status"]["valid"]:
                delays_ms.append(1e3 * (received - report["t"]))
                ages_ms.append(report["age_ms"])
    return delays_ms, ages_ms


def measure_live(shop: Workshop, ride: Ride, sweeps: int) -> Live:
    endpoint, log = f"tcp://127.0.0.1:{free_port(socket.SOCK_STREAM)}", ride.folder / "live.log"
    wiring = ["lidar.bind=127.0.0.1", f"lidar.port={free_port(socket.SOCK_DGRAM)}", "lidar.position_port=0",
              f"imu.device={ride.folder / 'imu'}", f"feed.endpoint={endpoint}"]
    settings = shop.settings + [word for setting in wiring for word in ("--set", setting)]
    with running(log, shop.pillion, "play", ride.capture, "--wait", *settings), \
            running(log, shop.bin / "pilliond", "--map", str(ride.map), *settings) as daemon, \
            watching_the_scheduler() as late_ms:
        return Live(*listen(endpoint, sweeps, log), late_ms, peak_mb(daemon.pid))
