"""The judge of the local search, and of ridges, support limits, factors and bounds."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from reference_blocks import point
from sweep.block_judge import BlockJudge
from sweep.search_cases import implies_groups

# The share of an objective by which two solves of the same minimum may differ.
SAME = 1e-9


class SearchJudge(BlockJudge):
    def __init__(self, case):
        super().__init__(case)
        extras, features = case.extras, case.a.shape[1]
        self.plain_options = {"search": False} if case.task == "solve" else None
        self.limit = extras.get("max_support")
        self.sizes_are_grid = case.task != "solve" and "count" not in extras
        self.lower, self.upper = extras.get("lower", -np.inf), extras.get("upper", np.inf)
        self.labels = np.arange(features) if case.groups is None else case.groups
        self.penalty = replace(
            self.penalty,
            groups=self.labels if implies_groups(case, extras) else case.groups,
            factors=extras.get("penalty_factors", np.ones(features)),
            ridge=extras.get("ridge", 0),
            lower=self.lower * self.scales,
            upper=self.upper * self.scales,
        )

    def faults(self, result):
        yield from super().faults(result)
        points = [point(solution)[0].T for solution in result.solutions]
        if any(np.any((x < self.lower) | (x > self.upper)) for x in points):
            yield "a coefficient is out of bounds"
        sizes = [self._size(x.any(axis=0)) for x in points]
        if self.sizes_are_grid:
            yield from self._faults_of_sizes(result.solutions, sizes)
        elif self.limit is not None and max(sizes) > self.limit:
            warned = any(each["reason"] == "support_above_limit" for each in result.warnings)
            if not (warned and len(sizes) == 1):
                yield f"a support of {max(sizes)} is above the limit"

    def faults_beside(self, result, plain):
        """Those of `plain`, the same solve without the search, and those that it shows up."""
        yield from (f"without the search, {fault}" for fault in self.faults(plain))
        if plain.search_moves:
            yield "the search was not turned off"
        if plain.termination != "converged":
            return
        if result.termination != "converged":
            yield f"the search turned a minimum into {result.termination}"
        elif self._is_above(result, plain):
            yield f"the search raised the objective from {plain.objective} to {result.objective}"

    def _has_minimum(self):
        held = self.penalty.ridge > 0 and self.penalty.factors.all()
        return held or self.case.loss in ("squared", "huber")

    def _fewest_solutions(self):
        if self.sizes_are_grid:
            return 1 + min(self.limit, self._size(True))
        return self.case.extras.get("count", 1) if self.limit is None else 1

    def _size(self, present):
        """How many penalized features or groups are among those that are `present`."""
        return len(set(self.labels[present & (self.penalty.factors > 0)]))

    def _is_above(self, solution, other):
        terms = abs(other.objective) + self._null_size(other.theta) ** 2
        return solution.objective > other.objective + SAME * terms

    def _faults_of_sizes(self, solutions, sizes):
        if [(each.max_support, each.lambda_) for each in solutions] != [
            (size, 0) for size in range(len(solutions))
        ]:
            yield "the grid is not the sizes at a lambda of 0"
        if any(size > limit for limit, size in enumerate(sizes)):
            yield f"the supports are above their limits: {sizes}"
        for smaller, larger in pairwise(solutions):
            if larger.termination == "converged" and self._is_above(larger, smaller):
                yield f"the objective rises at the size {larger.max_support}"

    def _faults_of_choice(self, result):
        yield from super()._faults_of_choice(result)
        if result.index_min is None:
            yield "nothing was chosen"
        elif result.objective != result.solutions[result.index_min].objective:
            yield "the fit is not that of index_min"
