"""The release, timed in turns with this build, so that both meet the computer in the same state."""
import pathlib
import shutil
from typing import NamedTuple

import numpy as np

from .replay import Stages, median_stages, run_stages
from .workshop import ROOT, Ride, Usage, Word, Workshop, build_targets, run, say

COMMIT = "e8fb201"


class Entry(NamedTuple):
    """One build's figures on one ride."""
    stages_ms: Stages
    usage: Usage  # of `pillion replay`: the median CPU time, and the highest peak

    @property
    def replay_ms(self) -> float:
        return 1e3 * self.usage.cpu_s / len(self.stages_ms["whole"])

    @property
    def worst_ms(self) -> float:
        return float(self.stages_ms["whole"].max())


class Race(NamedTuple):
    ours: Entry
    release: Entry


def build(folder: pathlib.Path) -> pathlib.Path:
    """From this repository's history. Gives the folder of its programs."""
    source = folder / "source"
    if not source.exists():
        partial = folder / "partial"
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        run("git", "-C", ROOT, "archive", "--output", folder / "source.tar", COMMIT)
        run("tar", "-xf", folder / "source.tar", "-C", partial)
        partial.rename(source)
    say(f"building the release in {folder}")
    build_targets(source, folder / "build", ["pillion", "bench-stages"])
    return folder / "build/bin"


def replay_usage(shop: Workshop, ride: Ride) -> Usage:
    on_map: list[Word] = ["--map", ride.map] if ride.map else []
    return shop.metered(shop.pillion, "replay", ride.capture, *on_map, "--out", "/dev/null", *shop.settings)


def race(ours: tuple[Workshop, Ride], release: tuple[Workshop, Ride], repeats: int) -> Race:
    stages: tuple[list[Stages], list[Stages]] = [], []
    usages: tuple[list[Usage], list[Usage]] = [], []
    for _ in range(repeats):
        for runs, (shop, ride) in zip(stages, (ours, release)):
            runs.append(run_stages(shop, ride, shop.scratch))
        for used, (shop, ride) in zip(usages, (ours, release)):
            used.append(replay_usage(shop, ride))
    return Race(*(Entry(median_stages(runs), Usage(float(np.median([usage.cpu_s for usage in used])),
                                                   max(usage.peak_mb for usage in used)))
                  for runs, used in zip(stages, usages)))
