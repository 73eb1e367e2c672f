"""Fixtures for the scenarios, which run the real programs.

PILLION_BIN     the folder with pillion and pilliond (default build/bin)
PILLION_DATA    real sensor data (default ../shared/data). Without it those tests skip; with CI set they fail.
PILLION_DRIVES  where the labelled drives are unpacked, once (default build/drives)
"""
import contextlib
import fcntl
import hashlib
import json
import os
import pathlib
import shutil
import socket
import subprocess
import sys

import jsonschema
import pytest
from rig import RIDE, Rig

ROOT = pathlib.Path(__file__).resolve().parents[2]
BIN = pathlib.Path(os.environ.get("PILLION_BIN", ROOT / "build/bin")).resolve()
DATA = pathlib.Path(os.environ.get("PILLION_DATA", ROOT.parent / "shared/data")).resolve()
DRIVES = pathlib.Path(os.environ.get("PILLION_DRIVES", ROOT / "build/drives")).resolve()


def pytest_configure(config):
    config.addinivalue_line("markers", "sanitize: short enough to run again under ASan and UBSan")
    config.addinivalue_line("markers", "live: runs in real time, so it mostly waits")


@contextlib.contextmanager
def locked(path):
    """Test processes run side by side, and share what is slow to make."""
    with open(path, "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def bin_dir():
    return BIN


@pytest.fixture(scope="session")
def pillion():
    """pillion("inspect", path) runs the command and checks its exit status, unless that is given as None."""
    def run(*arguments, status=0, **options):
        options = {"text": True, "timeout": 300, "stdout": subprocess.PIPE, **options}
        done = subprocess.run([BIN / "pillion", *map(str, arguments)], stderr=subprocess.PIPE, **options)
        assert status in (None, done.returncode), f"{arguments} gave status {done.returncode}: {done.stderr}"
        return done
    return run


@pytest.fixture(scope="session")
def data():
    if not (DATA / "captures").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no real data in {DATA}; set PILLION_DATA")
    return DATA


@pytest.fixture(scope="session")
def drive(data):
    """drive("kitti_0005") gives the recording and its labels."""
    def unpacked(name):
        folder = DRIVES / name
        if not folder.exists():
            DRIVES.mkdir(parents=True, exist_ok=True)
            with locked(DRIVES / f"{name}.lock"):
                subprocess.run([sys.executable, data / "unpack", DRIVES, name], check=True)
        capture = folder / "ride.pcap"
        return capture if capture.exists() else folder, folder / "truth.jsonl"
    return unpacked


@pytest.fixture(scope="session")
def cached(tmp_path_factory):
    """cached(key, make) calls make(folder) once in a test run, and gives the folder. Only read it."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def folder_for(key, make):
        folder = base / ("made-" + hashlib.sha256(repr(key).encode()).hexdigest()[:16])
        with locked(folder.with_suffix(".lock")):
            if not folder.with_suffix(".done").exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                make(folder)
                folder.with_suffix(".done").touch()
        return folder
    return folder_for


@pytest.fixture(scope="session")
def simulated(pillion, cached):
    """simulated("road", "--pass", 1) gives the folder with ride.pcap and truth.jsonl."""
    def ride(*arguments):
        return cached(("sim", *map(str, arguments)), lambda out: pillion("sim", *arguments, "--out", out))
    return ride


@pytest.fixture(scope="session")
def mapped(pillion, cached):
    """mapped(recording) gives the path of its map."""
    def build(*arguments):
        key = ("map", *map(str, arguments))
        return cached(key, lambda out: pillion("map", *arguments, "--out", out / "ride.map")) / "ride.map"
    return build


@pytest.fixture(scope="session")
def replayed(pillion, cached):
    """replayed(recording, "--set", ...) gives the path of its reports. The recording must not change."""
    def replay(*arguments):
        key = ("replay", *map(str, arguments))
        return cached(key, lambda out: pillion("replay", *arguments, "--out", out / "r.jsonl")) / "r.jsonl"
    return replay


@pytest.fixture(scope="session")
def read_lines():
    """read_lines(path) gives the reports, or the labels, in a file."""
    return lambda path: [json.loads(line) for line in pathlib.Path(path).read_text().splitlines()]


@pytest.fixture(scope="session")
def score():
    """score(truth, reports, ...) gives the pooled figures by name."""
    def figures(*paths):
        command = [BIN / "pillion", "score", "--json", *paths]
        found = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        return {name: float("nan") if value is None else value for name, value in found.items()}
    return figures


@pytest.fixture(scope="session")
def free_port():
    """free_port() gives a loopback port that is free for TCP and UDP, and that no other test is given.

    It lies below the range from which the kernel numbers outgoing connections, so none of those takes it."""
    claims = contextlib.ExitStack()

    def claim(port):
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            tcp.bind(("127.0.0.1", port))
            udp.bind(("127.0.0.1", port))
        with socket.socket(socket.AF_UNIX) as token:
            token.bind(f"\0pillion-test-port-{port}")
            claims.enter_context(token.dup())
        return port

    def find():
        for port in range(23000, 32000):
            with contextlib.suppress(OSError):
                return claim(port)
        raise RuntimeError("no free port")

    with claims:
        yield find


@pytest.fixture(scope="session")
def short_ride(simulated):
    """Two seconds among traffic."""
    return simulated("road", "--pass", 1, "--duration", 2) / "ride.pcap"


@pytest.fixture(scope="session")
def schema():
    """schema() validates a report, and schema("points") that topic. Both refuse undescribed fields."""
    def closed(part):
        if not isinstance(part, dict):
            return part
        extra = {"additionalProperties": False} if "properties" in part else {}
        return {**{key: closed(value) for key, value in part.items()}, **extra}

    document = closed(json.loads((ROOT / "config/report.schema.json").read_text()))
    return lambda name=None: jsonschema.Draft202012Validator(
        {"$ref": f"#/$defs/{name}", "$defs": document["$defs"]} if name else document)


@pytest.fixture(scope="session")
def node():
    """node("script.js", words..., VARIABLE=value) runs a script of tests/js, and gives its output."""
    if not (shutil.which("node") and (ROOT / "tests/js/node_modules").is_dir()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Node.js, and `npm ci` in tests/js")

    def run(script, *words, **variables):
        done = subprocess.run(["node", ROOT / "tests/js" / script, *words], capture_output=True, text=True,
                              timeout=600, env={**os.environ, **{k: str(v) for k, v in variables.items()}})
        assert done.returncode == 0, done.stdout[-5000:] + done.stderr
        return done.stdout
    return run


@pytest.fixture
def rig(tmp_path, free_port):
    with Rig(BIN, tmp_path, free_port) as desk:
        yield desk


@pytest.fixture(scope="session")
def town_ride(simulated):
    """The capture of ten seconds in traffic, for playing into the daemon."""
    return simulated(*RIDE) / "ride.pcap"
