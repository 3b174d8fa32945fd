"""Nonconvex problems for the local search, with ridges, support limits, factors and bounds."""

from dataclasses import replace

import numpy as np

from sweep import block_cases, cases
from sweep.cases import pick

FIRST_SEARCH_SEED = 3_000_000
SEPARABLE = [*cases.NONCONVEX, ("log-sum", 0.5), ("lp", 0.5), *[("l0", None)] * 4]
# These take no groups, and only some factors and bounds.
COUPLED = [("l1-minus-l2", 1), ("l1-minus-l2", 0.5), ("l1-over-l2", None)]
# Half have one output and no groups.
MODELS = block_cases.MODELS + [(None, None, [None])] * len(block_cases.MODELS)


def draw_task(rng, case):
    """The options that say where to solve. Under l0, a limit without a count is a grid of sizes."""
    options = {"folds": 4} if case.task == "cv" else {}
    if rng.random() < (0.7 if case.penalty == "l0" else 0.3 * (case.task != "solve")):
        options["max_support"] = pick(rng, [0, 1, 2, 3, 5, 5, 8, 12])
    sizes_suffice = case.penalty == "l0" and "max_support" in options
    if sizes_suffice and rng.random() < 0.7:
        return options
    if case.task == "solve":
        return options | {"lambda_ratio": pick(rng, [0.5, 0.2, 0.05, 0.01])}
    return options | {"count": pick(rng, [8, 20, 50])}


def draw_ridge(rng, case):
    """It is in proportion to the variance of the features."""
    variance = 1 if case.standardize else np.median(case.a.var(axis=0))
    return {"ridge": float(f"{pick(rng, [1e-4, 1e-2, 0.3]) * variance:.1g}")}


def draw_factors(rng, case):
    """One feature or group is not penalized."""
    labels = np.arange(case.a.shape[1]) if case.groups is None else case.groups
    factors = rng.choice([0.5, 1, 1, 3], labels.max() + 1)
    factors[labels[0]] = 0 if len(set(labels)) > 1 else 1
    return {"penalty_factors": factors[labels]}


def draw_bounds(rng, case):
    """Signs, and boxes that are narrow enough to hold some coefficients back."""
    spread = np.subtract(*np.percentile(case.y, [75, 25]))
    deviations = np.where(np.ptp(case.a, axis=0) > 0, case.a.std(axis=0), 1)
    reach = 0.3 * (spread if case.loss in ("squared", "huber") else 1) / deviations
    return {
        "lower": reach * rng.choice([0, -1, -np.inf], len(reach)),
        "upper": reach * rng.choice([1, np.inf], len(reach)),
    }


def implies_groups(case, extras):
    """Under l0, a limit makes one group of a feature's coefficients under all outputs."""
    several = case.loss == "multinomial" or case.y.ndim == 2
    return several and case.penalty == "l0" and "max_support" in extras


def draw_extras(rng, case, chances):
    """`chances` has the probability of each function that draws options."""
    extras = {}
    for draw, chance in chances.items():
        extras |= draw(rng, case) if rng.random() < chance else {}
    return extras


def with_extras(case, extras):
    words = [name if np.ndim(value) else f"{name} {value}" for name, value in extras.items()]
    return replace(case, title=", ".join([case.title, *words]), extras=extras)


def make_search_case(seed):
    rng = np.random.default_rng(seed)
    design, unit = pick(rng, cases.DESIGNS), pick(rng, ["plain", "plain", *cases.UNITS])
    loss, response, groupings = pick(rng, MODELS)
    grouping = pick(rng, groupings)
    penalty, shape = pick(rng, SEPARABLE + COUPLED * (not grouping))
    fields, response, notes = block_cases.draw_data(rng, design, unit, loss, response, grouping)
    fields |= {"task": pick(rng, ["solve", "solve", "path", "cv"]), "penalty": penalty}
    fields |= {"shape": shape, "standardize": pick(rng, [False, True, True])}
    case = cases.finish_case(rng, seed, design, unit, response, notes, **fields)

    separable = (penalty, shape) in SEPARABLE
    chances = {draw_task: 1, draw_ridge: 0.5, draw_factors: 0.25 * separable}
    chances[draw_bounds] = 0.25 * (separable and not grouping)
    extras = draw_extras(rng, case, chances)
    if implies_groups(case, extras):
        extras = {name: value for name, value in extras.items() if name not in ("lower", "upper")}
    return with_extras(case, extras)
