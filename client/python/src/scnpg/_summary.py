"""A result as one screen of text."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from scnpg._model import message_of
from scnpg._options import SHAPES

if TYPE_CHECKING:
    from scnpg._results import Result

_MOST_ROWS = 10
# More classes than this would not fit across a screen.
_MOST_CLASSES = 8
_LONGEST_NAME = 40
_LONGEST_LINE = 88
_SCORES = {"r2": "R²", "rmse": "RMSE", "auc": "AUC", "accuracy": "accuracy"}
_SCORES |= {"c_index": "concordance"}
# The keys of a candidate that describe its result instead of its settings.
_OUTCOME = ("termination", "message", "cv_mean", "cv_se", "lambda", "support_size")


def summarize(result: "Result") -> str:
    if result.frequencies is not None:
        facts, tables = _stability_facts(result), [_frequency_table(result.frequencies)]
    elif _chose_none(result):
        facts, tables = [("Chosen", "nothing, so there is no model")], [_tuning_table(result)]
    else:
        facts = [*_fit_facts(result), *_score_facts(result)]
        tables = [_tuning_table(result), _confusion_table(result), _feature_table(result)]
    doubts = [result.message] if result.message else []
    doubts += [each["text"] for each in result.warnings if each["text"] not in result.message]
    blocks = [
        [f"{name:<10}{text}" for name, text in [*_job_facts(result), *facts] if text],
        *tables,
        [f"Warning: {doubt}" for doubt in doubts],
    ]
    return "\n\n".join("\n".join(map(_printable, block)) for block in blocks if block)


def candidate_name(candidate: Mapping[str, Any]) -> str:
    """As in "mcp, gamma=3"."""
    return _settings({name: value for name, value in candidate.items() if name not in _OUTCOME})


def with_error(mean: float, error: float) -> str:
    return "none" if math.isnan(mean) else f"{mean:.4g} ± {error:.2g}"


def _printable(text: str) -> str:
    """Escapes control characters, so that a name from the data cannot act on the terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def _settings(settings: Mapping[str, Any]) -> str:
    return ", ".join(
        value if name == "penalty" else f"{name}={value:g}"
        for name, value in settings.items()
        if value is not None
    )


def _chose_none(result: "Result") -> bool:
    if result.criterion_values is not None:
        return bool(np.isnan(result.criterion_values).all())
    return result.lambda_min is not None and math.isnan(result.lambda_min)


def _job_facts(result: "Result") -> Iterator[tuple[str, str]]:
    yield "Job", f"{result.job}: {result.termination} after {result.solve_seconds:.3g} s"
    guess = " (the last column, by default)" if result.response_is_default else ""
    yield "Response", f"{result.response}{guess}" if result.response else ""
    counts = {"rows": result.row_count, "events": result.event_count}
    counts["features"] = result.feature_count
    yield "Data", ", ".join(f"{count:,} {noun}" for noun, count in counts.items() if count)
    model = f"{result.loss} loss"
    # Without a winner, the penalty and the shapes are only those of the first candidate.
    if result.penalty and not (result.tuning and result.winner is None):
        settings = {name: getattr(result, name) for name in (*SHAPES, "theta")}
        settings |= {"ridge": result.ridge or None, "relax": result.relax or None}
        model += ", " + _settings({"penalty": f"{result.penalty} penalty", **settings})
    yield "Model", model


def _fit_facts(result: "Result") -> Iterator[tuple[str, str]]:
    place = f"λ = {result.lambda_:.4g}"
    if result.max_support is not None:
        limit = f"max_support = {result.max_support}"
        place = f"{place}, {limit}" if result.lambda_ > 0 else limit
    if result.folds:
        repeats = f"{result.repeats} repeats of " if (result.repeats or 1) > 1 else ""
        yield "Chosen", f"{place}, by {repeats}{result.folds} folds{_rule(result)}"
    elif result.criterion:
        yield "Chosen", f"{place}, by {result.criterion.upper()}"
    else:
        count = len(result.solutions)
        yield "Fit", f"{place}, the last of {count}" if count > 1 else place
    whole = result.feature_count * max(len(result.outputs), 1)
    noun = "coefficients" if result.outputs else "features"
    yield "Support", f"{result.support_size:,} of {whole:,} {noun}"
    yield "Intercept", f"{result.intercept:.4g}" if result.intercept else ""


def _rule(result: "Result") -> str:
    """Says whether the answer is the best of the grid or the one-standard-error choice."""
    if result.index_min is None:
        return ""
    best = result.solutions[result.index_min]
    is_best = (best.lambda_, best.max_support) == (result.lambda_, result.max_support)
    return ", the best" if is_best else ", within 1 SE of the best"


def _measure_name(measure: str | None, result: "Result") -> str:
    """The deviance of the squared loss goes by its usual name, as on the command line."""
    is_mse = measure == "mse" or (measure == "deviance" and result.loss == "squared")
    return "MSE" if is_mse else str(measure)


def _scores(scores: Mapping[str, Any]) -> str:
    known = {label: scores.get(name) for name, label in _SCORES.items()}
    return ", ".join(f"{label} {value:.4g}" for label, value in known.items() if value is not None)


def _score_facts(result: "Result") -> Iterator[tuple[str, str]]:
    for name, held in (("Held out", result.held_out), ("Outer", result.outer)):
        if held is None:
            continue
        text = f"{_measure_name(held['measure'], result)} {with_error(held['mean'], held['se'])}"
        if not math.isnan(held["null_mean"]):
            empty = with_error(held["null_mean"], held["null_se"])
            text += f", against {empty} for the empty model"
        yield name, text
        yield "", _scores(held)
    yield "Test", _scores({name: getattr(result, f"test_{name}") for name in _SCORES})


def _stability_facts(result: "Result") -> list[tuple[str, str]]:
    if not result.halves:
        return [("Stable", "unknown, since no half of the rows was fitted")]
    stable = f"{len(result.stable or ()):,} with a frequency of at least {result.threshold:g}"
    if not result.stable:
        stable += "; a larger `max_false` or `picks` lets each half pick more"
    picked = f"{result.halves}, each asked for {result.picks} of {result.choices:,}"
    return [
        ("Halves", f"{picked}, and picking {result.mean_picks:.3g} on average"),
        ("Stable", stable),
        ("Bound", f"at most {result.bound:.3g} of them are expected to be false"),
        *(("", line) for line in textwrap.wrap(result.assumptions or "", _LONGEST_LINE)),
    ]


def _table(rows: Iterable[Sequence[str]], texts: int = 1) -> list[str]:
    """The first `texts` columns are flush left, and the numbers after them flush right."""
    cells = [[_clipped(_printable(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(widths[k]) if k < texts else cell.rjust(widths[k])
            for k, cell in enumerate(row)
        ).rstrip()
        for row in cells
    ]


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"


def _rest(count: int, attribute: str) -> list[str]:
    return [f"and {count:,} more in {attribute}"] if count > 0 else []


def _tuning_table(result: "Result") -> list[str]:
    """Lists the candidates, or of many the winner and those that come closest to it."""
    if not result.tuning:
        return []
    means = np.array([each["cv_mean"] for each in result.tuning])
    gaps = np.abs(means - means[result.winner or 0])
    gaps[result.winner or 0] = -1
    rows = [["", "Candidate", _measure_name(result.measure, result), "λ", "support", ""]]
    for place in sorted(np.argsort(gaps, kind="stable")[:_MOST_ROWS]):
        each = result.tuning[place]
        scored = not math.isnan(each["cv_mean"])
        rows.append(
            [
                "*" if place == result.winner else "",
                candidate_name(each),
                with_error(each["cv_mean"], each["cv_se"]),
                *([f"{each['lambda']:.4g}", str(each["support_size"])] if scored else ["", ""]),
                "" if each["termination"] == "converged" else each["termination"],
            ]
        )
    return _table(rows, texts=2) + _rest(len(means) - _MOST_ROWS, "`tuning`")


def _confusion_table(result: "Result") -> list[str]:
    """The table of the test rows if there is one, or else of the outer or the held-out rows."""
    tables = {"Test": result.test_confusion}
    tables |= {"Outer": (result.outer or {}).get("confusion")}
    tables |= {"Held out": (result.held_out or {}).get("confusion")}
    for name, table in tables.items():
        if table is not None and len(table) <= _MOST_CLASSES:
            sides = message_of(result.model).classes
            classes = result.outputs or (",".join(sides.negative), ",".join(sides.positive))
            rows = [
                [label, *(f"{weight:.6g}" for weight in row)]
                for label, row in zip(classes, table, strict=True)
            ]
            return _table([[f"{name}: true by predicted", *classes], *rows])
    return []


def _ratio(logarithm: float) -> str:
    """Writes an odds, rate or hazard ratio, which may be beyond what a double holds."""
    if abs(logarithm) > math.log(1e300):
        return ">1e300" if logarithm > 0 else "<1e-300"
    return f"{math.exp(logarithm):.4g}"


def _feature_table(result: "Result") -> list[str]:
    if not result.names:
        return []
    figures = {"effect": result.effects, "coefficient": result.values}
    columns = {heading: values for heading, values in figures.items() if values is not None}
    # The first of these is the effect, except in a result from before it was kept.
    order = np.argsort(-np.abs(next(iter(columns.values()))), kind="stable")
    places = result.support_outputs
    rows = [["Feature", *([] if places is None else ["output"]), *columns]]
    if result.ratio:
        rows[0].append(f"{result.ratio} ratio")
    for k in order[:_MOST_ROWS]:
        output = [] if places is None else [result.outputs[places[k]]]
        rows.append([result.names[k], *output, *(f"{each[k]:.4g}" for each in columns.values())])
        if result.ratio:
            rows[-1].append(_ratio(result.values[k]))
    lines = _table(rows, texts=1 if places is None else 2)
    return lines + _rest(len(order) - _MOST_ROWS, "`names`")


def _frequency_table(frequencies: Sequence[Mapping[str, Any]]) -> list[str]:
    """Lists every stable feature, and fills a short table with the runners-up."""
    count = max(sum(each["stable"] for each in frequencies), _MOST_ROWS)
    rows = [
        ["*" if each["stable"] else "", each["name"], f"{each['frequency']:.2f}"]
        for each in frequencies[:count]
    ]
    lines = _table([["", "Feature", "frequency"], *rows], texts=2) if rows else []
    return lines + _rest(len(frequencies) - count, "`frequencies`")
