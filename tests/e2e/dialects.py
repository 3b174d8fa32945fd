"""Turns a seed into a random table, written in one of the ways that the server reads.

The command line, Python and HTTP must each give scikit-learn's fit, and the saved model must
predict its training file with no option given again. `DIALECT_ROUNDS=20` runs ten times as many
seeds as usual."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile
from dataclasses import dataclass, field

import numpy as np
import openpyxl
import pyarrow as pa
from scipy import io as scipy_io

LEVELS = ["Zürich", "São Paulo", 'the "old" town', "east, upper; far|out", "Oslo"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]


def zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table", content)
    return file.getvalue()


CONTAINERS = {
    "plain": bytes,
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda content: pa.compress(content, "zstd", asbytes=True),
    "zip": zipped,
}
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
TABLES = [*DELIMITERS, "xlsx"]
FORMATS = [*TABLES, "libsvm", "npy", "npz", "mtx"]


@dataclass
class Case:
    content: bytes
    # The features as the fit should see them, by name, and the response.
    features: dict
    response: np.ndarray
    # The options that a user would have to give, by their names in the API.
    options: dict = field(default_factory=dict)


def draw(seed):
    """Each run of len(FORMATS) * len(CONTAINERS) seeds has every format in every container."""
    random = np.random.default_rng(seed)
    kind = FORMATS[seed % len(FORMATS)]
    numbers = random.normal(size=(random.integers(15, 40), random.integers(2, 7)))
    numbers = (numbers * 10.0 ** random.integers(0, 4, numbers.shape[1])).round(2)
    signal = (numbers / numbers.std(axis=0)) @ random.normal(size=numbers.shape[1])
    response = (signal + random.normal(size=len(numbers))).round(4)
    case = (_table if kind in TABLES else _matrix)(kind, numbers, response, random)
    # These two are zips themselves.
    if kind not in ("xlsx", "npz"):
        compress = list(CONTAINERS.values())[seed // len(FORMATS) % len(CONTAINERS)]
        case.content = compress(case.content)
    return case


def _matrix(kind, numbers, response, random):
    features = {f"x{k + (kind == 'libsvm')}": column for k, column in enumerate(numbers.T)}
    if kind == "libsvm":
        entries = [" ".join(f"{k + 1}:{x}" for k, x in enumerate(row)) for row in numbers]
        text = "".join(f"{y} {row}\n" for y, row in zip(response, entries, strict=True))
        return Case(text.encode(), features, response)
    file = io.BytesIO()
    if kind == "npz":
        np.savez_compressed(file, X=numbers, y=response)
        return Case(file.getvalue(), features, response)
    options = {"target": str(numbers.shape[1] + 1), "transpose": random.random() < 0.3}
    whole = np.column_stack([numbers, response])
    (np.save if kind == "npy" else scipy_io.mmwrite)(
        file, whole.T if options["transpose"] else whole
    )
    return Case(file.getvalue(), features, response, options)


def _table(kind, numbers, response, random):
    def chance(probability):
        return bool(random.random() < probability)

    header = chance(0.8)
    options = {"transpose": header and chance(0.25)}
    stem = random.choice(["größe ", "v", "price, net "]) if header else "x"
    columns = {f"{stem}{k + 1}": column.tolist() for k, column in enumerate(numbers.T)}
    features = {name: np.array(column) for name, column in columns.items()}
    if chance(0.4):
        options["missing"] = "mean"
        name, gaps = f"{stem}2", random.choice(len(numbers) - 1, 3, replace=False) + 1
        features[name][gaps] = np.delete(features[name], gaps).mean()
        word = random.choice(["NA", "?", "-999", "-999" if kind == "space" else ""])
        if word == "-999":
            options["missing_words"] = "-999"
        for row in gaps:
            columns[name][row] = -999.0 if word == "-999" else str(word)
    if header and chance(0.6):
        towns = random.permutation(np.resize(LEVELS, len(numbers)))
        columns["town"] = towns.tolist()
        features |= {f"town={level}": 1.0 * (towns == level) for level in LEVELS}
        response = response + 2 * (towns == LEVELS[0])
    columns["y"] = response.tolist()
    if header and (options["transpose"] or chance(0.3)):
        columns = {"": [f"case-{k}" for k in range(len(numbers))]} | columns
    rows = [[name] * header + cells for name, cells in columns.items()]
    if not options["transpose"]:
        rows = list(zip(*rows, strict=True))
    above = [["Survey of the year"], []] if header and kind != "space" and chance(0.3) else []
    below = [[], ["Source: a seeded generator"]] if chance(0.3) else []
    rows = [*above, *rows, *below]
    content = _workbook(rows) if kind == "xlsx" else _text(rows, DELIMITERS[kind], random)
    return Case(content, features, response, options)


def _workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def _text(rows, delimiter, random):
    comma = random.random() < 0.4

    def spelt(cell):
        return repr(cell).replace(".", ",") if comma and isinstance(cell, float) else cell

    text = io.StringIO(newline="")
    csv.writer(
        text,
        delimiter=delimiter,
        lineterminator=str(random.choice(["\n", "\r\n", "\r", "\r\r\n"])),
        quoting=random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]).item(),
    ).writerows([spelt(cell) for cell in row] for row in rows)
    return text.getvalue().encode(random.choice(ENCODINGS))
