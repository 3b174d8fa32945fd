"""Ordinary problems with several outputs, survival times or groups of features."""

import numpy as np

from sweep import cases
from sweep.cases import LEAST_CLASS, draw_signal, pick

FIRST_BLOCK_SEED = 2_000_000
SPARSE_GROUP = [("sparse-group", ratio) for ratio in (0.05, 0.5, 0.95)]
LEAST_EVENTS = 12


def several_classes(rng, a):
    """Some are rare, and the first two features do not tell most of them apart."""
    count = min(pick(rng, [3, 3, 4, 7]), len(a) // LEAST_CLASS)
    signals = np.column_stack([draw_signal(rng, a) * pick(rng, [-1, 1]) for _ in range(count)])
    odds = pick(rng, [1, 3, 8]) * signals + rng.normal(size=count) + rng.gumbel(size=signals.shape)
    y = odds.argmax(axis=1)
    free = np.ones(len(y), dtype=bool)
    for label in range(count):
        likeliest = np.argsort(np.where(free, -odds[:, label], np.inf))[:LEAST_CLASS]
        y[likeliest], free[likeliest] = label, False
    return y.astype(float)


def related_signals(rng, a):
    common = pick(rng, [0, 2]) * draw_signal(rng, a)
    return [(common + draw_signal(rng, a)) / 2 for _ in range(pick(rng, [2, 3, 6]))]


def several_measurements(rng, a):
    """Each has units of its own."""
    return np.column_stack([cases.measurements(rng, each) for each in related_signals(rng, a)])


def several_heavy_tails(rng, a):
    return np.column_stack([cases.heavy_tails(rng, each) for each in related_signals(rng, a)])


def lifetimes(rng, a):
    """The times, the other options of the Cox loss, and words for those."""
    rows = len(a)
    strata = rng.integers(pick(rng, [1, 1, 2, 5]), size=rows)
    time = rng.exponential(np.exp(strata / 2 - pick(rng, [0.5, 1, 3]) * draw_signal(rng, a)))
    event = rng.random(rows) < pick(rng, [1, 0.7, 0.25])
    event[rng.choice(rows, LEAST_EVENTS, replace=False)] = True
    time = np.where(event, time, time * rng.random(rows))
    if visits := pick(rng, [0, 6, 40]):
        time = 1.0 + np.searchsorted(np.quantile(time, np.arange(1, visits) / visits), time)
    options = {"event": 1.0 * event, "ties": pick(rng, ["efron", "efron", "breslow"])}
    if rng.random() < 0.3:
        entry = time * rng.random(rows) * (rng.random(rows) < 0.6)
        options["entry"] = np.floor(entry) if visits else entry
    if strata.any():
        options["strata"] = strata
    words = [f"{options['ties']} ties"] * bool(visits)
    return time, options, words + [name for name in ("entry", "strata") if name in options]


def columns(rng, features):
    return np.arange(features)


def runs(rng, features):
    """Of one to eight neighbours."""
    return np.repeat(np.arange(features), rng.integers(1, 9, features))[:features]


def scattered(rng, features):
    return rng.integers(max(features // pick(rng, [3, 12]), 2), size=features)


# Each loss with its response, and the ways to group its features.
MODELS = [
    *[("multinomial", several_classes, [None, None, columns, runs])] * 3,
    *[("cox", lifetimes, [None, None, None, runs, scattered])] * 3,
    ("squared", several_measurements, [None, columns, columns, scattered]),
    ("huber", several_heavy_tails, [None, columns, columns, runs]),
    *[(None, None, [runs, scattered])] * 3,
]


def make_block_case(seed):
    """One seed in eight gives a nonconvex problem."""
    rng = np.random.default_rng(seed)
    design, unit = pick(rng, cases.DESIGNS), pick(rng, ["plain", *cases.UNITS])
    loss, response, groupings = pick(rng, MODELS)
    grouping = pick(rng, groupings)
    convex = cases.CONVEX + SPARSE_GROUP * bool(grouping)
    penalty, shape = pick(rng, cases.NONCONVEX if seed % 8 == 7 else convex)
    fields, response, notes = draw_data(rng, design, unit, loss, response, grouping)
    fields |= {"task": pick(rng, ["path", "cv"]), "standardize": pick(rng, [False, True])}
    fields |= {"penalty": penalty, "shape": shape}
    return cases.finish_case(rng, seed, design, unit, response, notes, **fields)


def draw_data(rng, design, unit, loss, response, grouping):
    """Fields of a case, the kind of its response, and words for its title. `loss` may be None."""
    a = cases.draw_design(rng, design)
    survival, notes = {}, []
    if loss == "cox":
        y, survival, notes = response(rng, a)
    elif loss:
        y = response(rng, a)
        notes = [f"{y.shape[1] if y.ndim == 2 else len(set(y))} outputs"]
    else:
        loss, response = pick(rng, cases.RESPONSES + cases.SKEWED_RESPONSES)
        y = response(rng, draw_signal(rng, a))
    groups = grouping(rng, a.shape[1]) if grouping else None
    sparse = unit != "shifted" and np.mean(a == 0) > 0.5
    notes += [f"groups: {grouping.__name__}"] if grouping else []
    notes += ["sparse"] if sparse else []

    fields = {
        "a": a,
        "y": y,
        "loss": loss,
        "groups": groups,
        "survival": survival,
        "sparse": sparse,
    }
    return fields, response, notes
