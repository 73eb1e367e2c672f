"""Finding the map: from any start, on a large map, and never at the wrong place."""
import json
import math
import pathlib
import random
import statistics
import struct
import subprocess
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from measure.maps.bench import Bench, found_after_s, on_map

LOOP_M = 2050
TRIAL_S = 6
IN_TIME_S = 2
WRONG_M = 0.5
SEAM_M = 0.1
COPIES = 100
HEADER = struct.Struct("<8sIIQII4dQI")
ENTRY = struct.Struct("<hhIII128s")


def random_start(chance: random.Random, seed: int) -> list[str]:
    ride = ["loop", "--seed", str(seed), "--pass", str(chance.randint(1, 9)), "--duration", str(TRIAL_S),
            "--start", str(chance.randint(0, LOOP_M - 150))]
    for option in (["--reverse"], ["--wait", str(TRIAL_S)]):
        ride += option if chance.random() < 0.5 else []
    line = f"bike.offset_m: {chance.uniform(-2.8, -0.8):.1f}, bike.speed_mps: {chance.uniform(6, 16):.0f}"
    return ride + ["--with", line]


def starts(bench: Bench, count: int) -> bool:
    prior = bench.survey("loop", bench.seed)
    # The survey's own ride says where each true position lies on its map.
    said, true = bench.positions(bench.replay(["loop", "--seed", str(bench.seed), "--pass", "0"], prior))
    u, _, vt = np.linalg.svd((true - true.mean(0)).T @ (said - said.mean(0)))
    turn = u @ np.diag([1, 1, np.linalg.det(u @ vt)]) @ vt
    shift = said.mean(0) - true.mean(0) @ turn
    residual = true @ turn + shift - said
    step_m = np.linalg.norm(residual[50:] - residual[:-50], axis=1).max()
    print(f"shape: the map is {np.linalg.norm(residual, axis=1).mean():.3f} m from the truth on average, and "
          f"within {step_m:.3f} m over any 60 m, the loop's seam included")

    chance = random.Random(bench.seed)
    delays, errors = [], []
    for _ in range(count):
        ride = random_start(chance, bench.seed)
        reports = bench.replay(ride, prior)
        said, true = bench.positions(reports)
        delays.append(found_after_s(reports))
        errors.append(float(np.linalg.norm(true @ turn + shift - said, axis=1).max(initial=0)))
        if delays[-1] > IN_TIME_S or errors[-1] > WRONG_M:
            print(f"  after {delays[-1]:.1f} s, {errors[-1]:.2f} m out: {subprocess.list2cmdline(ride)}")
    in_time, wrong = sum(d <= IN_TIME_S for d in delays), sum(e > WRONG_M for e in errors)
    print(f"starts: {in_time} of {count} on the map within {IN_TIME_S} s "
          f"(median {statistics.median(delays):.1f} s, slowest {max(delays):.1f} s); "
          f"{wrong} at a wrong place; worst error {max(errors):.2f} m")
    return in_time >= 0.95 * count and wrong == 0 and bool(step_m <= SEAM_M)


def other(bench: Bench, _: int) -> bool:
    """The same road plan with another seed is the hardest case: only what stands beside it differs."""
    prior = bench.survey("loop", bench.seed)
    wrong = 0
    for scene in ("loop", "road"):
        reports = bench.replay([scene, "--seed", str(bench.seed + 1)], prior)
        count = on_map(reports)
        print(f"other: {scene} with seed {bench.seed + 1} is on the map in {count} of {len(reports)} sweeps")
        wrong += count
    return wrong == 0


def tiles_of(path: pathlib.Path) -> Iterator[tuple[tuple[Any, ...], bytes]]:
    data = path.read_bytes()
    offset = HEADER.size + 4
    for entry in ENTRY.iter_unpack(data[-HEADER.unpack_from(data)[4] * ENTRY.size:]):
        yield entry, data[offset:offset + entry[3]]
        offset += entry[3]


def assemble(real: pathlib.Path, filler: pathlib.Path, path: pathlib.Path) -> None:
    """Lays copies of the filler map on a square grid, with the real one half-way through the search."""
    side, pitch_tiles, middle = math.isqrt(COPIES), 32, COPIES // 2
    real_tiles, filler_tiles = list(tiles_of(real)), list(tiles_of(filler))
    tiles = sorted((entry[1] + (copy // side - middle // side) * pitch_tiles,
                    entry[0] + (copy % side - middle % side) * pitch_tiles, entry[2:], packed)
                   for copy in range(COPIES)
                   for entry, packed in (real_tiles if copy == middle else filler_tiles))
    directory = b"".join(ENTRY.pack(x, y, *rest) for y, x, rest, _ in tiles)
    fields = list(HEADER.unpack_from(real.read_bytes()))
    fields[2] = 0  # no ridden lines
    fields[3] = HEADER.size + 4 + sum(len(tile[3]) for tile in tiles) + len(directory)
    fields[4:6] = len(tiles), zlib.crc32(directory)
    fields[9:11] = fields[9] * COPIES, fields[10] * COPIES
    header = HEADER.pack(*fields)
    with open(path, "wb") as file:
        file.writelines([header, struct.pack("<I", zlib.crc32(header)), *(t[3] for t in tiles), directory])


def cost(bench: Bench, prior: pathlib.Path) -> tuple[float, float]:
    """Prints a ride's figures, and gives the search's length in seconds and the peak memory in kB."""
    timed_sweeps = (1200, 1600)
    reports, cpu_ns, peak_kb = [], [], 0
    with bench.piped(["loop", "--seed", str(bench.seed)], ["replay", "-", "--map", str(prior)]) as run:
        process = pathlib.Path(f"/proc/{run.pid}")
        for line in run.stdout or []:
            reports.append(json.loads(line))
            if len(reports) in timed_sweeps:
                cpu_ns.append(int((process / "schedstat").read_text().split()[0]))
                peak_kb = int((process / "status").read_text().split("VmHWM:")[1].split()[0])
    sweep_ms = (cpu_ns[1] - cpu_ns[0]) / 1e6 / (timed_sweeps[1] - timed_sweeps[0])
    print(f"large: {prior.stat().st_size / 1e6:.0f} MB map: found after {found_after_s(reports):.1f} s; then "
          f"{sweep_ms:.2f} ms a sweep; peak memory {peak_kb / 1000:.1f} MB")
    return found_after_s(reports), peak_kb


def large(bench: Bench, _: int) -> bool:
    small, big = bench.survey("loop", bench.seed), bench.folder / "large.map"
    assemble(small, bench.survey("loop", bench.seed + 1), big)
    small_kb, (found_s, big_kb) = cost(bench, small)[1], cost(bench, big)
    big.unlink()
    kb_per_km = (big_kb - small_kb) / ((COPIES - 1) * LOOP_M / 1000)
    print(f"large: memory grows by {kb_per_km:.0f} kB per km")
    return math.isfinite(found_s) and kb_per_km <= 50
