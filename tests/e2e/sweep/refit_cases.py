"""Relaxed fits and information criteria, under every loss and with groups and sparse storage."""

import numpy as np

from sweep import block_cases, cases, search_cases
from sweep.cases import pick

FIRST_REFIT_SEED = 4_000_000
CRITERIA = ["aic", "bic", "ebic"]


def draw_task(rng, case):
    """The grid is short, since the judge solves each refit that the solver has given up."""
    options = {"count": 8, "min_ratio": pick(rng, [0.3, 0.05, 0.01])}
    options["relax"] = pick(rng, [1, 1, 0.5, 0.25])
    return options | ({"folds": 3} if case.task == "cv" else {"select": pick(rng, CRITERIA)})


def make_refit_case(seed):
    """One seed in eight gives a nonconvex problem."""
    rng = np.random.default_rng(seed)
    design, unit = pick(rng, cases.DESIGNS), pick(rng, ["plain", "plain", *cases.UNITS])
    loss, response, groupings = pick(rng, search_cases.MODELS)
    grouping = pick(rng, groupings)
    convex = cases.CONVEX + block_cases.SPARSE_GROUP * bool(grouping)
    penalty, shape = pick(rng, cases.NONCONVEX if seed % 8 == 7 else convex)
    fields, response, notes = block_cases.draw_data(rng, design, unit, loss, response, grouping)
    fields |= {"task": pick(rng, ["path", "path", "cv"]), "penalty": penalty}
    fields |= {"shape": shape, "standardize": pick(rng, [False, True, True])}
    case = cases.finish_case(rng, seed, design, unit, response, notes, **fields)

    chances = {draw_task: 1, search_cases.draw_ridge: 0.2, search_cases.draw_factors: 0.2}
    chances[search_cases.draw_bounds] = 0.2 * (not grouping)
    return search_cases.with_extras(case, search_cases.draw_extras(rng, case, chances))
