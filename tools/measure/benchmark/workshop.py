"""Builds the programs, and makes the rides and maps that they are timed on."""
import json
import os
import pathlib
import subprocess
import sys
from typing import Any, NamedTuple

ROOT = pathlib.Path(__file__).resolve().parents[3]
Word = str | int | float | pathlib.Path
Json = dict[str, Any]


class Ride(NamedTuple):
    name: str
    folder: pathlib.Path
    map: pathlib.Path | None

    @property
    def capture(self) -> pathlib.Path:
        return self.folder / "ride.pcap"

    @property
    def truth(self) -> pathlib.Path:
        return self.folder / "truth.jsonl"


class Usage(NamedTuple):
    cpu_s: float
    peak_mb: float


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def run(*words: Word, **options: Any) -> str:
    """Gives the standard output. Messages are shown only on failure."""
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(f"{done.stdout[-2000:]}{done.stderr[-2000:]}tools/bench: {words[0]} failed")
    return str(done.stdout)


def read_lines(path: pathlib.Path) -> list[Json]:
    return [json.loads(line) for line in path.read_text().splitlines()]


def build_targets(source: pathlib.Path, folder: pathlib.Path, targets: list[str], *options: str) -> None:
    run("cmake", "-S", source, "-B", folder, "-DCMAKE_BUILD_TYPE=Release", *options)
    run("cmake", "--build", folder, "--parallel", os.cpu_count() or 1, "--target", *targets)


def build_programs(folder: pathlib.Path) -> None:
    say(f"building in {folder}")
    build_targets(ROOT, folder, ["pillion", "pilliond", "bench-stages", "bench-pcl"],
                  "-DPILLION_BENCH_PCL=ON")


class Workshop:
    """The programs, and a scratch folder that holds one map and one ride at a time."""

    def __init__(self, programs: pathlib.Path, scratch: pathlib.Path, settings: list[str]):
        self.bin, self.scratch = programs, scratch
        self.pillion = self.bin / "pillion"
        self.settings = [word for setting in settings for word in ("--set", setting)]

    def metered(self, *words: Word, **options: Any) -> Usage:
        """GNU time starts the program, since a child of Python would count Python's memory in its peak."""
        note = self.scratch / "usage"
        run("/usr/bin/time", "-f", "%U %S %M", "-o", note, *words, **options)
        user_s, system_s, peak_kib = map(float, note.read_text().split())
        return Usage(user_s + system_s, peak_kib * 1024 / 1e6)

    def simulate(self, scene: list[Word], ride_pass: int) -> pathlib.Path:
        folder = self.scratch / f"pass-{ride_pass}"
        run(self.pillion, "sim", *scene, "--pass", ride_pass, "--out", folder)
        return folder

    def map_survey(self, survey: pathlib.Path, *words: Word) -> tuple[pathlib.Path, float]:
        """Gives the map, and the CPU seconds that it took."""
        path = self.scratch / "survey.map"
        return path, self.metered(self.pillion, "map", survey / "ride.pcap", "--out", path, *words).cpu_s
