"""What tools/fit does: gathers samples, fits the weights, and tries them on unseen drives."""
from pathlib import Path

import numpy as np
from scipy.special import expit

from . import manoeuvres, packs, rarities
from .detection import DRIVE_FIGURES, real_rides
from .lab import SCRIPTED, Lab, Ride, Trial, run_program
from .samples import GROUPS, Samples, Weights, joined, label_replay
from .scoring import pooled
from .tables import cells, number, quoted, table
from .weights import fit, read_weights, write_weights

# Stretches of the long rides, by where they begin and for how long; and the rare kinds of road user.
STRETCHES = (("road", 200, 40), ("road", 700, 40), ("campus", 60, 40), ("loop", 0, 60),
             ("rain", 400, 25))
CASES = ("spray", "guardrail", "dog", "deer", "trailer_crossing", "child_behind_van", "boom_gate",
         "car_past_crest", "waits_at_side_road")
STARTS, PACKS, RARITIES = 10, 3, 5
FAST_PASSES = 5  # most phantoms come of banks and rails in a lean
BANDS = (0, 0.1, 0.5, 0.9, 1.001)

Labelled = dict[str, Samples]


def simulated_rides(seed: int) -> list[Ride]:
    return [*(Ride(scene, 1, "", ("--start", str(start_m), "--duration", str(duration_s)))
              for scene, start_m, duration_s in STRETCHES),
            *(Ride("fast", number + 1) for number in range(FAST_PASSES)),
            *(Ride(f"tracking/{case}") for case in CASES),
            *(Ride(SCRIPTED, i + 1, manoeuvres.draw("start", 1000 * seed + i)[0]) for i in range(STARTS)),
            *(Ride(SCRIPTED, 1, packs.draw(1000 * seed + i)) for i in range(PACKS)),
            *(Ride(SCRIPTED, i + 1, draw(1000 * seed + i)) for i in range(RARITIES)
              for draw in (rarities.animals, rarities.far_walkers, rarities.queue))]


def gather(lab: Lab, rides: list[Ride]) -> list[Labelled]:
    reports, found = lab.scratch / "doubtful.jsonl", []
    for ride in rides:
        with lab.recorded(ride) as (recording, truth):
            run_program(lab.pillion, "replay", recording, "--out", reports,
                        "--set", "track.list_doubtful=true")
            found.append(label_replay(truth, reports, read_weights()))
    return found


def install(weights: Weights, build: Path) -> None:
    write_weights(weights)
    run_program("cmake", "--build", build, "--target", "pillion")


def calibration(caption: str, rides: list[tuple[Labelled, Weights]]) -> str:
    """Of the samples given a probability in each band, the mean probability and the share that were true."""
    rows = []
    for group in GROUPS:
        samples = joined([ride[group] for ride, _ in rides])
        told = np.concatenate([expit(ride[group].features @ np.array(list(weights[group].values())))
                               for ride, weights in rides])
        bands = [(low <= told) & (told < high) for low, high in zip(BANDS, BANDS[1:])]
        rows.append([group, *(" / ".join(number(np.average(values[band], weights=samples.weights[band]), 2)
                                         for values in (told, samples.labels)) if band.any() else "-"
                              for band in bands)])
    return table(f"{caption}: mean probability / share true, by band.",
                 ["Probability", *(f"From {low}" for low in BANDS[:-1])], rows)


def refit(lab: Lab, build: Path, rounds: int) -> str:
    drives = real_rides(lab)
    install(read_weights(), build)
    for _ in range(rounds):
        simulated, real = gather(lab, simulated_rides(lab.seed)), gather(lab, drives)
        weights = fit(simulated, real)
        install(weights, build)
    return calibration("All the samples", [(ride, weights) for ride in simulated + real])


def check(lab: Lab, build: Path) -> str:
    drives, kept = real_rides(lab), read_weights()
    install(kept, build)
    simulated, real = gather(lab, simulated_rides(lab.seed)), gather(lab, drives)
    fitted = [fit(simulated, real[:i] + real[i + 1:]) for i in range(len(drives))]
    outcomes = {}
    try:
        for drive, weights in zip(drives, fitted):
            install(weights, build)
            lab.want([drive], False)
            outcomes[f"`{drive.name}`"] = [lab.run_trials(drive)[Trial(drive, False, ())]]
    finally:
        install(kept, build)
    outcomes["Pooled"] = sum(outcomes.values(), [])
    return table("Each real drive, with weights fitted without it.", ["Drive", *quoted(DRIVE_FIGURES)],
                 ([name, *cells(pooled(group), DRIVE_FIGURES)] for name, group in outcomes.items())
                 ) + "\n\n" + calibration("The same", list(zip(real, fitted)))
