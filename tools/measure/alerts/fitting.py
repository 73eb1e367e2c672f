"""Fits the weights of the grounds for a warning, and writes them into src/alerts.

A warning is right or wrong by its first moment, not by each sweep. So the samples are bags of sweeps, and a
bag counts by its most urgent one: the sweeps in which a warning would be in time, or those of a track that
should draw none.
"""
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from .ground_truth import Array

SOURCE = Path(__file__).resolve().parents[3] / "src/alerts"
LEAST_WEIGHT = 0.05  # a ground is read back from its term on the feed, so no weight may be nil
PRIOR_SD = 2.0  # of each weight
SHARPNESS = 2.0  # of the soft maximum over a bag
HOPELESS = 0.02  # the share of bags that nothing could get right, and that must not bend the fit
FALSE_TWINS = 0.04  # the share of the twins, minor ones apart, that the prior is set to let through

# What it is worth to get a bag right. Ordinary riding is far commoner than the fit can afford to simulate.
WORTH = {"in time": 1.0, "at all": 0.5, "twin": -1.5, "early": -1.5, "ordinary": -8.0}


class Bag(NamedTuple):
    role: str  # a key of WORTH
    grounds: Array  # a row for each sweep
    minor: bool = False  # from a weaving rider or from true states, which count half


def read_grounds() -> list[tuple[str, str, int]]:
    """The constant, the name on the feed and the sign of each."""
    rows = re.findall(r'X\((\w+), "(\w+)", (-?\d)\)', (SOURCE / "grounds.h").read_text())
    return [(constant, name, int(sign)) for constant, name, sign in rows]


def read_weights() -> dict[str, float]:
    values = dict(re.findall(r"\[GROUND_(\w+)\] = (-?[\d.]+)F", (SOURCE / "weights.c").read_text()))
    return {name: float(values[constant]) for constant, name, _ in read_grounds()}


def write_weights(weights: Array) -> None:
    rows = [f"    [GROUND_{constant}] = {weight:.2f}F,\n"
            for (constant, _, _), weight in zip(read_grounds(), weights)]
    (SOURCE / "weights.c").write_text(
        '/* Written by tools/alerts/fit-grounds. Log-odds per unit of each ground. */\n'
        '#include "alerts/grounds.h"\n\n'
        "/* clang-format off */\nconst float ground_weights[GROUND_COUNT] = {\n" + "".join(rows) + "};\n")


def regress(bags: list[Bag], signs: list[int]) -> Array:
    """Logistic regression on each bag's soft maximum, in which a weight keeps its sign unless that is 0."""
    grounds, sizes = np.concatenate([bag.grounds for bag in bags]), [len(bag.grounds) for bag in bags]
    starts, owner = np.cumsum([0, *sizes[:-1]]), np.repeat(np.arange(len(bags)), sizes)
    worth = np.array([WORTH[bag.role] / (1 + bag.minor) for bag in bags])
    stiffness = np.abs(signs) / PRIOR_SD ** 2

    def cost(weights: Array) -> tuple[float, Array]:
        odds = SHARPNESS * grounds @ weights
        most = np.maximum.reduceat(odds, starts)
        shares = np.exp(odds - most[owner])
        total = np.add.reduceat(shares, starts)
        right = expit(np.sign(worth) * (most + np.log(total)) / SHARPNESS)
        slope = -(worth * right * (1 - right) / (HOPELESS + right) / total)[owner] * shares
        return (stiffness @ weights ** 2 / 2 - np.abs(worth) @ np.log(HOPELESS + right),
                stiffness * weights + grounds.T @ slope)

    bounds = [(LEAST_WEIGHT if sign > 0 else None, -LEAST_WEIGHT if sign < 0 else None) for sign in signs]
    return np.array(minimize(cost, np.array(signs, float), jac=True, bounds=bounds, method="L-BFGS-B").x)


def fit(bags: list[Bag]) -> Array:
    """The first weight is the prior."""
    twins = [bag.grounds for bag in bags if bag.role == "twin" and not bag.minor]
    if not any(map(len, twins)):
        raise ValueError("no twin came near a warning; give more --rides or --kinds")
    weights = regress([bag for bag in bags if len(bag.grounds)], [sign for _, _, sign in read_grounds()])
    worst = sorted((grounds @ weights).max() for grounds in twins if len(grounds))
    weights[0] -= worst[-min(int(FALSE_TWINS * len(twins)) + 1, len(worst))]
    weights[0] = np.copysign(max(abs(weights[0]), LEAST_WEIGHT), weights[0])
    return weights
