"""A seeded sweep of ordinary problems, each solved at the defaults and judged by NumPy.

A seed becomes one of ten kinds of design, in one of seven shapes and five kinds of units, with a
loss, a penalty and perhaps weights. The sweep runs a path or a cross-validation, and checks the
conditions for a minimum at every lambda from the coefficients alone. A stall, a failed fold and an
inexact answer are faults. `tests/run` takes about 190 seeds, and `tests/run sweep` takes 4,300:

    From 0          --count    The squared, logistic, Poisson and Huber losses.
    From 1,000,000  --skewed   The gamma, Tweedie and negative binomial losses.
    From 2,000,000  --blocks   Several classes or responses, Cox models, groups, sparse storage.
    From 3,000,000  --search   Every nonconvex penalty, with ridges, limits, factors and bounds.
                               A single solve must be no higher than without the local search.
    From 4,000,000  --refits   Relaxed fits and information criteria.

In the first three ranges, seven seeds in eight have a convex penalty. `--first N` starts N seeds
into each range.
"""
