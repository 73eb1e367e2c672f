"""Makes rides and maps, replays them, and scores the replays.

An experiment first says which trials it wants, and returns a function that writes its tables. Once all have
spoken, the lab makes each ride once, runs every trial on it, and deletes it.
"""
import multiprocessing
import os
import resource
import shutil
import signal
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .scoring import Outcome, score_replay

ROOT = Path(__file__).resolve().parents[3]
DRIVES = ("kitti_0005", "kitti_0009", "kitti_0018", "argoverse")
SCRIPTED = "street"  # the scene of the short scripted rides, whose labels and reports are kept whole


class Failure(Exception):
    """Something for the user to put right."""


class Ride(NamedTuple):
    name: str  # of a scene, or one of DRIVES
    number: int = 1  # the pass; 0 is the survey
    keys: str = ""  # laid over the scene
    options: tuple[str, ...] = ()  # of pillion sim


class Trial(NamedTuple):
    ride: Ride
    on_map: bool
    options: tuple[str, ...]


def run_program(*words: object) -> str:
    try:
        done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    except OSError as error:
        raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise Failure(f"{' '.join(map(str, words))} gave status {done.returncode}:\n{done.stderr.strip()}")
    return done.stdout


def as_options(settings: Iterable[str]) -> tuple[str, ...]:
    return tuple(word for setting in settings for word in ("--set", setting))


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def stop_with_children() -> None:
    """For a worker. A program that it has only just started would outlive it, and remake the scratch."""
    os.setpgrp()
    signal.signal(signal.SIGTERM, lambda *_: os.killpg(os.getpid(), signal.SIGKILL))


@dataclass
class Lab:
    pillion: Path
    data: Path
    scratch: Path
    seed: int
    settings: tuple[str, ...]
    most_passes: int | None
    duration_s: int | None
    wanted: dict[Ride, set[Trial]] = field(default_factory=lambda: defaultdict(set))
    outcomes: dict[Trial, Outcome] = field(default_factory=dict)

    def passes(self, scene: str, count: int) -> list[Ride]:
        return [Ride(scene, number + 1) for number in range(min(count, self.most_passes or count))]

    def has_drives(self) -> bool:
        return (self.data / "unpack").exists()

    def want(self, rides: Iterable[Ride], on_map: bool, *options: str) -> list[Trial]:
        trials = [Trial(ride, on_map, options) for ride in rides]
        for trial in trials:
            self.wanted[trial.ride].add(trial)
        return trials

    def results(self, trials: Iterable[Trial]) -> list[Outcome]:
        return [self.outcomes[trial] for trial in trials]

    def conditions(self) -> str:
        """For a table's caption: whatever the figures depend on."""
        cut = [f"the first {self.duration_s} s of each ride"] if self.duration_s else []
        return ", ".join([f"simulated with seed {self.seed}", *cut, *self.settings])

    def run(self, jobs: int) -> None:
        surveys = sorted({t.ride.name for trials in self.wanted.values() for t in trials if t.on_map})
        rides = sorted(self.wanted, key=lambda ride: -len(self.wanted[ride]))
        outcomes: dict[Trial, Outcome] = {}
        with multiprocessing.Pool(jobs, stop_with_children) as pool:
            pool.map(self.make_map, surveys, chunksize=1)
            for done, found in enumerate(pool.imap_unordered(self.run_trials, rides), 1):
                outcomes |= found
                if sys.stderr.isatty():
                    print(f"{done} of {len(rides)} rides", end="\r", file=sys.stderr)
            pool.close()
            pool.join()
        self.outcomes = outcomes

    def unpack(self, name: str, folder: Path) -> Path:
        """The tests keep the drives in PILLION_DRIVES; use those if they are there."""
        kept = Path(os.environ.get("PILLION_DRIVES", ROOT / "build/drives")) / name
        if (kept / "truth.jsonl").exists():
            return kept
        run_program(sys.executable, self.data / "unpack", folder, name)
        return folder / name

    @contextmanager
    def recorded(self, ride: Ride) -> Iterator[tuple[Path, Path]]:
        """Gives the recording and its truth."""
        folder = self.scratch / f"ride-{os.getpid()}"
        folder.mkdir()
        try:
            place = self.unpack(ride.name, folder) if ride.name in DRIVES else folder
            if ride.name not in DRIVES:
                run_program(self.pillion, "sim", ride.name, "--seed", self.seed, "--pass", ride.number,
                            "--out", folder, *ride.options, *(["--with", ride.keys] if ride.keys else []),
                            *(["--duration", self.duration_s] if self.duration_s else []))
            yield place / "ride.pcap" if (place / "ride.pcap").exists() else place, place / "truth.jsonl"
        finally:
            shutil.rmtree(folder)

    def map_path(self, scene: str) -> Path:
        return self.scratch / (scene.replace("/", "-") + ".map")

    def make_map(self, scene: str) -> None:
        with self.recorded(Ride(scene, 0)) as (recording, _):
            run_program(self.pillion, "map", recording, "--out", self.map_path(scene),
                        *as_options(self.settings))

    def run_trials(self, ride: Ride) -> dict[Trial, Outcome]:
        reports, found = self.scratch / f"reports-{os.getpid()}.jsonl", {}
        with self.recorded(ride) as (recording, truth):
            for trial in self.wanted[ride]:
                before_s = children_cpu_s()
                run_program(self.pillion, "replay", recording, "--out", reports, *as_options(self.settings),
                            *trial.options, *(["--map", self.map_path(ride.name)] if trial.on_map else []))
                found[trial] = score_replay(truth, reports, children_cpu_s() - before_s,
                                            keep=ride.name == SCRIPTED)
        return found


Report = Callable[[], str]
Experiment = Callable[[Lab], Report]
