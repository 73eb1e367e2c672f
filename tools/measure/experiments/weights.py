"""Reads, fits and writes the table of weights in src/track."""
import re
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from .lab import ROOT
from .samples import GROUPS, Samples, Weights, joined
from .scoring import Array

FEATURES, TABLE = ROOT / "src/track/features.h", ROOT / "src/track/weights.c"
LEAST_WEIGHT = 0.05  # a feature is read back from its term on the feed, so no weight may be nil
PRIOR_SD = 1.0  # of a weight about its sign's unit; it decides what the samples leave open
UNLABELLED = 0.05  # the share of the real road users whom nobody labelled
REAL_SHARE = 0.5  # of all the samples' weight, that of the real drives


class Feature(NamedTuple):
    constant: str
    name: str
    sign: int


def read_features() -> dict[str, list[Feature]]:
    lists = re.split(r"#define \w+_FEATURES", FEATURES.read_text())[1:]
    return {group: [Feature(constant, name, int(sign))
                    for constant, name, sign in re.findall(r'X\((\w+), "(\w+)", (-?1)\)', text)]
            for group, text in zip(GROUPS, lists)}


def read_weights() -> Weights:
    values = dict(re.findall(r"\[FEATURE_(\w+)\] = (-?[\d.]+)F", TABLE.read_text()))
    return {group: {feature.name: float(values[feature.constant]) for feature in features}
            for group, features in read_features().items()}


def write_weights(weights: Weights) -> None:
    rows = [f"    [FEATURE_{feature.constant}] = {weights[group][feature.name]:.2f}F,\n"
            for group, features in read_features().items() for feature in features]
    TABLE.write_text("/* Written by tools/fit. Log-odds per unit of each feature. */\n"
                     '#include "track/features.h"\n\n/* clang-format off */\n'
                     "const float feature_weights[FEATURE_COUNT] = {\n" + "".join(rows) + "};\n")


def regress(samples: Samples, unlabelled: Array, signs: Array) -> Array:
    """Logistic regression in which each weight keeps its sign. The first feature is the constant.
    unlabelled is each sample's chance of being labelled false if it is true."""
    stiffness = np.where(np.arange(len(signs)) > 0, 1 / PRIOR_SD ** 2, 0)

    def cost(weights: Array) -> tuple[float, Array]:
        chance = expit(np.clip(samples.features @ weights, -30, 30))
        way = (1 - unlabelled) * (2 * samples.labels - 1)
        likelihood = 1 - samples.labels + way * chance
        loss = -samples.weights @ np.log(likelihood)
        slope = -samples.features.T @ (samples.weights * way * chance * (1 - chance) / likelihood)
        return loss + stiffness @ (weights - signs) ** 2 / 2, slope + stiffness * (weights - signs)

    bounds = [(LEAST_WEIGHT, None) if sign > 0 else (None, -LEAST_WEIGHT) for sign in signs]
    return np.array(minimize(cost, signs, jac=True, bounds=bounds, method="L-BFGS-B").x)


def fit(simulated: list[dict[str, Samples]], real: list[dict[str, Samples]]) -> Weights:
    weights = {}
    for group, features in read_features().items():
        samples = joined([ride[group] for ride in simulated])
        exact = len(samples.labels)
        if real:
            drives = joined([ride[group] for ride in real])
            scale = REAL_SHARE / (1 - REAL_SHARE) * samples.weights.sum() / drives.weights.sum()
            samples = joined([samples, drives._replace(weights=scale * drives.weights)])
        unlabelled = UNLABELLED * (np.arange(len(samples.labels)) >= exact)
        found = regress(samples, unlabelled, np.array([feature.sign for feature in features], float))
        weights[group] = {feature.name: round(float(value), 2) for feature, value in zip(features, found)}
    return weights
