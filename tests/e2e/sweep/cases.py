"""Ordinary problems. A seed picks the design, shape, units, loss, penalty and task of each."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csc_array
from scipy.special import expit

SHAPES = [(30, 8), (200, 20), (1000, 30), (400, 100), (90, 90), (80, 160), (40, 400)]
# Each with its share of l1, or its gamma.
CONVEX = [("l1", None), ("l1", None), *[("elastic-net", ratio) for ratio in (0.5, 0.1, 0)]]
NONCONVEX = [("mcp", 3), ("scad", 3.7)]
SHAPE_OPTIONS = {"mcp": "gamma", "scad": "gamma", "log-sum": "epsilon", "lp": "power"}
SHAPE_OPTIONS |= {"l1-minus-l2": "mu"}
LEAST_CLASS = 10


def independent(rng, rows, features):
    return rng.standard_normal((rows, features))


def equicorrelated(rng, rows, features):
    rho = rng.choice([0.5, 0.8, 0.95, 0.999])
    common = rng.standard_normal((rows, 1))
    return np.sqrt(rho) * common + np.sqrt(1 - rho) * independent(rng, rows, features)


def neighbours(rng, rows, features):
    rho = rng.choice([0.7, 0.95, 0.995])
    a = independent(rng, rows, features)
    for j in range(1, features):
        a[:, j] = rho * a[:, j - 1] + np.sqrt(1 - rho**2) * a[:, j]
    return a


def factors(rng, rows, features):
    common = independent(rng, rows, 4) @ independent(rng, 4, features) / 2
    return common + rng.choice([0.03, 0.3]) * independent(rng, rows, features)


def copies(rng, rows, features):
    """A quarter of the columns repeat another or are the sum of two, and one is constant."""
    a = neighbours(rng, rows, features)
    for j in range(3, features, 4):
        a[:, j] = a[:, j - 1] + rng.integers(2) * a[:, j - 2]
    a[:, -2] = 1
    return a


def dummies(rng, rows, features):
    """Every level of each category has a column, and some levels are rare."""
    blocks = [independent(rng, rows, 2)]
    while sum(block.shape[1] for block in blocks) < features:
        levels = rng.integers(2, 9)
        drawn = rng.choice(levels, rows, p=rng.dirichlet(np.ones(levels)))
        blocks.append(np.eye(levels)[drawn])
    return np.hstack(blocks)


def genotypes(rng, rows, features):
    limits = rng.uniform(0, 1.6, features)
    return sum((neighbours(rng, rows, features) > limits).astype(float) for _ in range(2))


def word_counts(rng, rows, features):
    rates = np.outer(rng.lognormal(0, 0.5, rows), 2 / np.arange(2, features + 2))
    return rng.poisson(rates).astype(float)


def skewed(rng, rows, features):
    return np.exp(equicorrelated(rng, rows, features))


def powers(rng, rows, features):
    """The first four powers of a few variables."""
    base = rng.uniform(0, 2, (rows, -(-features // 4)))
    return np.hstack([base**power for power in range(1, 5)])


DESIGNS = [
    *(independent, equicorrelated, neighbours, factors, copies),
    *(dummies, genotypes, word_counts, skewed, powers),
]

UNITS = {
    "plain": lambda rng, a: a,
    "large": lambda rng, a: a * 10 ** rng.uniform(2, 6),
    "small": lambda rng, a: a / 10 ** rng.uniform(2, 6),
    "mixed": lambda rng, a: a * 10 ** rng.uniform(-4, 4, a.shape[1]),
    "shifted": lambda rng, a: a + 10 ** rng.uniform(0, 4, a.shape[1]),
}


def measurements(rng, signal):
    noisy = signal + rng.choice([0.1, 0.5, 2]) * rng.standard_normal(len(signal))
    return rng.choice([1e-4, 1, 1, 1e5]) * (noisy + rng.choice([0, 100]))


def classes(rng, signal):
    odds = rng.choice([1, 3, 8]) * signal - rng.choice([0, 2]) + rng.logistic(size=len(signal))
    ordered = np.sort(odds)
    return np.where(odds > np.clip(0, ordered[LEAST_CLASS], ordered[-LEAST_CLASS - 1]), 1.0, -1.0)


def counts(rng, signal):
    return rng.poisson(rng.choice([1, 5, 1000]) * 4 * expit(signal)).astype(float)


def amounts(rng, signal):
    shape = rng.choice([0.7, 3, 50])
    return (
        rng.choice([1e-4, 1, 1e5]) * np.exp(signal / 2) * rng.gamma(shape, 1 / shape, len(signal))
    )


def claims(rng, signal):
    """Many are 0."""
    events = np.maximum(
        rng.poisson(rng.choice([1, 4]) * expit(signal)), signal > np.sort(signal)[-9]
    )
    return rng.choice([1, 2000]) * rng.gamma(2 * events)


def bursts(rng, signal):
    theta = rng.choice([0.7, 5, 1000])
    rates = rng.choice([1, 5, 1000]) * 4 * expit(signal)
    return rng.poisson(rates * rng.gamma(theta, 1 / theta, len(signal))).astype(float)


def heavy_tails(rng, signal):
    return signal + rng.choice([0.3, 1]) * rng.standard_t(2, len(signal))


def prices(rng, signal):
    """Far wider than the Huber loss's delta, and with ties."""
    return 10 ** rng.integers(0, 5) * np.round(600 + 100 * heavy_tails(rng, signal))


def outliers(rng, signal):
    y = heavy_tails(rng, signal)
    y[:2] = rng.choice([-1, 1], 2) * 10 ** rng.uniform(3, 9, 2)
    return y


RESPONSES = [
    *[("squared", measurements)] * 3,
    *[("logistic", classes)] * 3,
    *[("poisson", counts)] * 2,
    *[("huber", response) for response in (heavy_tails, prices, outliers)],
]
# A seed must keep its problem, so these have seeds of their own.
SKEWED_RESPONSES = [("gamma", amounts), ("tweedie", claims), ("negative-binomial", bursts)]
FIRST_SKEWED_SEED = 1_000_000


@dataclass(frozen=True)
class Case:
    title: str
    task: str
    a: np.ndarray
    y: np.ndarray
    loss: str
    penalty: str
    shape: float | None
    standardize: bool
    weights: np.ndarray | None
    # A label for each feature.
    groups: np.ndarray | None = None
    # The options of the Cox loss.
    survival: dict = field(default_factory=dict)
    # Whether the data is sent as a sparse matrix.
    sparse: bool = False
    # Further options of the Python client.
    extras: dict = field(default_factory=dict)

    @property
    def convex(self):
        return self.penalty in ("l1", "elastic-net", "sparse-group")

    @property
    def data(self):
        return csc_array(self.a) if self.sparse else self.a

    @property
    def options(self):
        """Those of the Python client. All else is at its default."""
        shape = {SHAPE_OPTIONS.get(self.penalty, "l1_ratio"): self.shape}
        model = {"loss": self.loss, "penalty": self.penalty, **shape}
        model |= {"groups": self.groups, **self.survival, **self.extras}
        return {**model, "standardize": self.standardize, "weights": self.weights}


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def draw_design(rng, design):
    return design(rng, *(round(size * rng.uniform(1, 1.3)) for size in pick(rng, SHAPES)))


def draw_signal(rng, a):
    """A sparse combination of the columns, with mean 0 and variance 1."""
    truth = rng.standard_normal(a.shape[1]) * (rng.random(a.shape[1]) < pick(rng, [0.05, 0.3]))
    truth[:2] = 1, -0.5
    signal = a @ truth
    return (signal - signal.mean()) / signal.std()


def finish_case(rng, seed, design, unit, response, notes=(), **fields):
    """Draws the weights and the units, and gives the case its title."""
    weights = rng.lognormal(size=len(fields["y"])) if rng.random() < 0.2 else None
    case = Case(title="", weights=weights, **fields)
    rows, features = case.a.shape
    words = [f"{case.task} of {design.__name__} {rows} x {features}", f"{unit} units"]
    words += [f"{case.loss} on {response.__name__}"]
    words += [case.penalty if case.shape is None else f"{case.penalty} {case.shape}", *notes]
    words += ["standardized"] * case.standardize + ["weighted"] * (weights is not None)
    return replace(case, title=f"seed {seed}: {', '.join(words)}", a=UNITS[unit](rng, case.a))


def make_case(seed):
    """One seed in eight gives a nonconvex problem."""
    rng = np.random.default_rng(seed)
    design, unit = pick(rng, DESIGNS), pick(rng, ["plain", *UNITS])
    loss, response = pick(rng, RESPONSES if seed < FIRST_SKEWED_SEED else SKEWED_RESPONSES)
    penalty, shape = pick(rng, NONCONVEX if seed % 8 == 7 else CONVEX)
    task, standardize = pick(rng, ["path", "cv"]), pick(rng, [False, True])
    a = draw_design(rng, design)
    y = response(rng, draw_signal(rng, a))
    model = {"loss": loss, "penalty": penalty, "shape": shape, "standardize": standardize}
    return finish_case(rng, seed, design, unit, response, task=task, a=a, y=y, **model)
