"""One ride of the judge: drawn from its name, run, and judged."""
import itertools
import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .conflicts import KINDS
from .rides import read_lines, simulate_and_replay
from .sketch import Conflict, Sketch
from .verdict import OTHER, Verdict, impact, judge

TWIN_CLEARS_M = 0.15
IMPACT_WITHIN_S = (4.0, 7.5)


class Name(NamedTuple):
    kind: str
    collides: bool
    seed: int

    def __str__(self) -> str:
        return f"{self.kind}-{'collision' if self.collides else 'twin'}-{self.seed}"

    @staticmethod
    def parse(text: str) -> "Name":
        words = text.split("-")
        if len(words) != 3 or words[0] not in KINDS or words[1] not in ("collision", "twin"):
            raise ValueError(f"{text} is not the name of a ride, such as braking-twin-7")
        return Name(words[0], words[1] == "collision", int(words[2]))


@dataclass
class Trial:
    pillion: Path
    settings: list[str]
    from_packets: bool
    keep: Path | None
    bends: str = "random"
    on_map: bool = False
    weaves: bool = False

    def feed_true_states(self, name: Name, folder: Path) -> None:
        subprocess.run([self.pillion.with_name("alerts-from-truth"), folder / "scene.yaml", "--seed",
                        str(name.seed), "--truth", folder / "truth.jsonl", "--out", folder / "reports.jsonl",
                        *self.settings], check=True)

    def draw(self, name: Name, folder: Path) -> tuple[Conflict, float | None]:
        """Writes the scene, and returns it with its time of impact. Chance spoils some draws, by a collision
        that misses or a twin that touches: those are drawn again, whatever the alerts made of them."""
        for attempt in itertools.count():
            sketch = Sketch(f"{name.kind} {name.seed} {attempt}", name.collides, self.bends, self.weaves)
            KINDS[name.kind](sketch)
            conflict = sketch.finish()
            (folder / "scene.yaml").write_text(json.dumps(conflict.scene | {"scenery": []}))
            self.feed_true_states(name, folder)
            met = impact(read_lines(folder / "truth.jsonl"), 0 if name.collides else TWIN_CLEARS_M)
            if met and name.collides and met[1] == OTHER and IMPACT_WITHIN_S[0] < met[0] < IMPACT_WITHIN_S[1]:
                conflict.scene["duration_s"] = round(met[0], 1)
                break
            if not met and not name.collides:
                conflict.scene["duration_s"] -= 1
                break
        (folder / "scene.yaml").write_text(json.dumps(conflict.scene))
        return conflict, met[0] if met else None

    def scene_words(self, name: Name, folder: Path) -> list[str]:
        return [str(folder / "scene.yaml"), "--seed", str(name.seed)]

    def replay_words(self, name: Name, conflict: Conflict, folder: Path) -> list[str]:
        """Maps the road first, if the ride is to be on a map."""
        if not self.on_map:
            return self.settings
        scene, made = folder / "survey.yaml", folder / "road.map"
        scene.write_text(json.dumps(conflict.survey()))
        with tempfile.TemporaryDirectory() as survey:
            subprocess.run([self.pillion, "sim", scene, "--seed", str(name.seed), "--pass", "0", "--out",
                            survey], check=True, stdout=subprocess.DEVNULL)
            subprocess.run([self.pillion, "map", Path(survey) / "ride.pcap", "--out", made], check=True,
                           stdout=subprocess.DEVNULL)
        return [*self.settings, "--map", str(made)]

    def ride(self, name: Name, folder: Path) -> tuple[Conflict, float | None]:
        """As draw, and leaves truth.jsonl and reports.jsonl in the folder."""
        conflict, impact_s = self.draw(name, folder)
        if self.from_packets:
            simulate_and_replay(str(self.pillion), self.scene_words(name, folder),
                                self.replay_words(name, conflict, folder), folder)
        return conflict, impact_s

    def run(self, name: Name) -> Verdict:
        with tempfile.TemporaryDirectory() as scratch:
            folder = self.keep / str(name) if self.keep else Path(scratch)
            folder.mkdir(parents=True, exist_ok=True)
            return judge(*self.ride(name, folder), read_lines(folder / "truth.jsonl"),
                         read_lines(folder / "reports.jsonl"))

    def view(self, name: Name) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            conflict, _ = self.draw(name, folder)
            subprocess.run([self.pillion, "sim", *self.scene_words(name, folder), "--out", folder],
                           check=True)
            subprocess.run([self.pillion, "view", folder / "ride.pcap",
                            *self.replay_words(name, conflict, folder)], check=True)
