"""Running the programs, and reading what they write."""
import argparse
import json
import subprocess
from pathlib import Path

from .ground_truth import Json

PILLION = str(Path(__file__).resolve().parents[3] / "build/bin/pillion")
MIX = ("road", "fast", "loop", "road", "fast", "loop", "rain", "fast", "campus")  # of ordinary riding


def count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 10 ** 9:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number from 1 to 1000000000")
    return int(text)


def read_lines(path: Path) -> list[Json]:
    with path.open(encoding="utf-8-sig") as lines:
        return [json.loads(line) for line in lines if line.strip()]


def simulate_and_replay(pillion: str, scene: list[str], settings: list[str], work: Path) -> None:
    """Streams a ride into a replay, and leaves truth.jsonl and reports.jsonl in the folder."""
    command = [pillion, "sim", *scene, "--out", "-", "--truth", str(work / "truth.jsonl")]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as sim:
        subprocess.run([pillion, "replay", "-", "--out", str(work / "reports.jsonl"), *settings],
                       stdin=sim.stdout, check=True)
    if sim.returncode:
        raise subprocess.CalledProcessError(sim.returncode, command)
