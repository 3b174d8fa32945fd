"""The keyword arguments. Each is the command line's flag, with underscores for dashes."""

import os
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from scnpg._errors import suggestion
from scnpg.v1 import problem_pb2

#: The path of a file.
File: TypeAlias = str | os.PathLike[str]
#: A NumPy array, a SciPy sparse matrix, a frame of pandas, Arrow or Polars, a file's path, a
#: Dataset or its id, or Synthetic. A masked value counts as missing.
Data: TypeAlias = Any
#: A value for each row: an array, a series, a file, or the name of a table's column. Labels, strata
#: and folds may be words. Only a file is matched to the rows by name, and the index of a Parquet
#: file serves as its row names.
Values: TypeAlias = ArrayLike | File
#: A number for each feature, or a dict or a series of numbers by name, such as `{"dose": 0}`. A
#: column's name stands for all of its levels, and the other features keep their defaults.
FeatureValues: TypeAlias = Values | Mapping[Any, float]
#: A label for each feature or a file of them, labels by the names of their features, or "columns".
Groups: TypeAlias = Values | Mapping[Any, str | int]
#: A column's name, or its position from 1.
Column: TypeAlias = str | int


class FormatOptions(TypedDict, total=False):
    """How a file is written, and what to do with missing values."""

    missing: Literal["refuse", "drop", "mean"] | None
    missing_words: Sequence[str] | None
    format: str | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    skip_lines: int | None
    skip_footer: int | None
    header: bool | None
    row_names: bool | None
    first_index: int | None
    array: str | None
    sheet: str | int | None
    transpose: bool | None


# Those that mean nothing for an array or a frame.
FILE_OPTIONS = tuple(
    FormatOptions.__annotations__.keys() - {"missing", "missing_words", "transpose"}
)


class ReadOptions(FormatOptions, total=False):
    """The options of a file's format, and what a table's columns are for."""

    target: Column | None
    targets: Sequence[Column] | None
    no_target: bool | None
    drop: Column | Sequence[Column] | None
    categorical: Column | Sequence[Column] | None


class Options(ReadOptions, total=False):
    """The options for reading, and all that describes a job. None stands for the default."""

    name: str | None
    priority: int | None
    test: Data
    test_y: Values | None
    positive: object
    weights: Values | None
    offset: Values | None
    event: Values | None
    entry: Values | None
    strata: Values | None
    # With several outputs, an array or a frame is shaped as a result's `coefficients`.
    truth: FeatureValues | None

    loss: str | None
    delta: float | None
    variance_power: float | None
    theta: float | None
    ties: Literal["efron", "breslow"] | None
    loss_scale: Literal["mean", "sum"] | None
    intercept: bool | None
    standardize: bool | None

    penalty: str | None
    lambda_: float | None
    lambda_ratio: float | None
    l1_ratio: float | None
    mu: float | None
    gamma: float | None
    power: float | None
    epsilon: float | None
    ridge: float | None
    relax: float | None
    max_support: int | None
    unpenalized: Column | Sequence[Column] | None
    groups: Groups | None
    penalty_factors: FeatureValues | None
    lower: FeatureValues | None
    upper: FeatureValues | None
    nonnegative: bool | None

    method: str | None
    tol: float | None
    rtol: float | None
    max_iterations: int | None
    time_limit: float | None
    # "zero", "lasso", "random", coefficients, a Job or its id, a Result, a Model or its file.
    init: Any
    init_lambda: float | None
    search: bool | None
    restarts: int | None
    seed: int | None
    threads: int | None

    preset: Literal["paper"] | None
    step: float | None
    c: float | None
    eta: float | None
    q: float | None
    threshold_rule: str | None
    tau1: float | None
    tau2: float | None
    tau3: float | None
    threshold_scale: float | None
    kl_exponent: float | None
    eta1: float | None
    eta2: float | None
    gamma1: float | None
    gamma2: float | None
    sigma_initial: float | None
    sigma_min: float | None
    sigma_max: float | None

    count: int | None
    min_ratio: float | None
    lambdas: ArrayLike | None
    folds: int | None
    fold_ids: Values | None
    # Rows by splits: 1 to train on a row, -1 to hold it out, and else 0.
    splits: Values | None
    measure: str | None
    select: Literal["min", "1se", "aic", "bic", "ebic"] | None
    # The values to try for each option, as in {"penalty": ["l1", "mcp"]}.
    tune: Mapping[str, ArrayLike] | None
    repeats: int | None
    outer_folds: int | None
    keep_predictions: bool | None

    pairs: int | None
    threshold: float | None
    max_false: float | None
    picks: int | None


# The numbers that shape a penalty or a loss, each of which is a field of `Result`. Theta is left
# out, since each solution has its own.
SHAPES = tuple(
    dict.fromkeys(
        parameter.name
        for choice in (problem_pb2.Penalty, problem_pb2.Loss)
        for kind in choice.DESCRIPTOR.oneofs_by_name["kind"].fields
        if kind.message_type
        for parameter in kind.message_type.fields
        if parameter.type == parameter.TYPE_DOUBLE and parameter.name != "theta"
    )
)


def given(options: Mapping[str, Any], kind: type, others: Collection[str] = ()) -> dict[str, Any]:
    """Returns the options that are not None. An unknown one is an error, as for any function.

    `others` are the call's own keywords, one of which may have been meant.
    """
    for name in options:
        if name not in kind.__annotations__:
            known = [*kind.__annotations__, *others]
            raise TypeError(f"there is no option {name!r}{suggestion(name, known)}")
    return {name: value for name, value in options.items() if value is not None}
