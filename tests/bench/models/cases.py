"""Generated problems, on the correlated features of the reporting set at the defaults."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from tests.bench.base import Array
from tests.bench.defaults.cases import REPORTING
from tests.bench.defaults.data import in_units
from tests.bench.models.model import Model

CAUSES = 20
GROUP_SIZE = 5


def _draw(
    rows: int, columns: int, outputs: int, run: int = 1
) -> tuple[np.random.Generator, Array, Array]:
    """Features, and signals of variance 1 that all depend on the same runs of neighbours."""
    random = np.random.default_rng([REPORTING.seed, rows, columns, outputs])
    x = REPORTING.gaussian(random, rows, columns)
    starts = run * random.choice(columns // run, min(CAUSES, columns // run // 2), replace=False)
    causes = np.ravel(starts[:, None] + np.arange(run))
    signals = x[:, causes] @ random.standard_normal((len(causes), outputs))
    return random, np.asfortranarray(in_units(random, x)), signals / signals.std(axis=0)


def classes(rows: int, columns: int, count: int, group_size: int = 0) -> Model:
    random, x, signals = _draw(rows, columns, count)
    y = np.argmax(REPORTING.signal * signals + random.gumbel(size=signals.shape), axis=1)
    return Model("correlated", x, y, "multinomial", group_size)


def responses(rows: int, columns: int, count: int) -> Model:
    random, x, signals = _draw(rows, columns, count)
    y = REPORTING.signal * signals + random.standard_normal(signals.shape)
    return Model("correlated", x, y, "squared", 1)


def lifetimes(rows: int, columns: int) -> Model:
    """About a third are censored, and no two times are the same."""
    random, x, signals = _draw(rows, columns, 1)
    ends, censorings = random.exponential(np.exp(-signals[:, 0])), random.exponential(2.5, rows)
    event = 1.0 * (ends <= censorings)
    return Model("correlated", x, np.minimum(ends, censorings), "cox", options={"event": event})


def tied_lifetimes(rows: int, columns: int) -> Model:
    """Times are rounded to 200 values up to 1, since glmnet mishandles ties from 256 on."""
    model = lifetimes(rows, columns)
    ranks = np.argsort(np.argsort(model.y))
    return replace(model, y=(1 + ranks * 200 // rows) / 200).having(ties="breslow")


def grouped(rows: int, columns: int, logistic: bool = False) -> Model:
    random, x, signals = _draw(rows, columns, 1, GROUP_SIZE)
    signal = REPORTING.signal * signals[:, 0]
    if logistic:
        y = 1.0 * (signal + random.logistic(size=rows) > 0)
        return Model("correlated", x, y, "logistic", GROUP_SIZE)
    return Model("correlated", x, signal + random.standard_normal(rows), "squared", GROUP_SIZE)


WIDE, TALL = (300, 5000), (10_000, 100)
BESIDE_GLMNET: dict[int, Callable[[], Model]] = {
    1: partial(classes, *WIDE, 5),
    2: partial(classes, *TALL, 5),
    3: partial(classes, *WIDE, 5, 1),
    4: partial(classes, *TALL, 5, 1),
    5: partial(tied_lifetimes, *WIDE),
    6: partial(tied_lifetimes, *TALL),
    7: partial(responses, *WIDE, 8),
    8: partial(responses, *TALL, 8),
}
# These are smaller, because adelie needs several long runs to find the tolerance that is enough.
BESIDE_ADELIE: dict[int, Callable[[], Model]] = {
    9: partial(grouped, 200, 2000),
    10: partial(grouped, 5000, 250),
    11: partial(grouped, 200, 2000, logistic=True),
    12: partial(grouped, 5000, 100, logistic=True),
}
