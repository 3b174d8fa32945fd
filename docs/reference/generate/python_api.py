"""The page about the Python package.

Signatures are read from the source, since Python's releases print annotations in different ways.
A `#:` comment describes the attribute below it.
"""

import ast
import dataclasses
import functools
import inspect
import sys
from collections.abc import Iterator
from typing import Any

import scnpg

from .markdown import code, codes, document, fence, item, link, prose

# They are not in `__all__`, so that `import *` works without scikit-learn.
ESTIMATORS = ["SparseRegressor", "SparseClassifier", "SparseRegressorCV", "SparseClassifierCV"]
# The classes that a reader meets first. Any others follow them.
FIRST = ["Client", "Job", "Step", "Result", "Solution", "Model", "Dataset", "Synthetic"]
LINE_LENGTH = 100


def page() -> str:
    def having(base: type) -> list[str]:
        found = [name for name in scnpg.__all__ if inspect.isclass(getattr(scnpg, name))]
        names = [name for name in found if issubclass(getattr(scnpg, name), base)]
        return sorted(names, key=lambda name: getattr(scnpg, name) is not base)

    errors = having(scnpg.Error) + having(Warning)
    plots = [name for name in scnpg.__all__ if name.startswith("plot_")]
    others = [name for name in scnpg.__all__ if name not in FIRST + errors + plots]
    sections = {
        "The client and its results": FIRST + others,
        "Estimators": ESTIMATORS,
        "Plots": plots,
        "Errors and warnings": errors,
    }
    blocks = [
        "[Python](../python.md) introduces the package. `**options` stands for the keywords of "
        "[Options](options.md), and None for an option's default."
    ]
    for title, names in sections.items():
        blocks.append(item(title, ", ".join(link(code(name), name) for name in names)))
    for title, names in sections.items():
        blocks.append(f"## {title}")
        for name in names:
            blocks += [f"### {name}", *describe(getattr(scnpg, name))]
    blocks += ["## Types of arguments", *aliases()]
    return document("The Python package", "the signatures and docstrings of `scnpg`", blocks)


def describe(public: Any) -> Iterator[str]:
    node = definition(public)
    if isinstance(node, ast.FunctionDef):
        yield signature(node.name, node)
        yield docstring(node)
        return
    members = members_of(public)
    # The other classes are dataclasses, or are made only by the package.
    if public is scnpg.Client:
        yield signature(node.name, members["__init__"])
    yield docstring(node)
    bases = [base for base in public.__bases__ if is_public(base) or issubclass(base, Exception)]
    if bases:
        yield f"It derives from {codes(base.__name__ for base in bases)}."
    yield "\n".join(attributes(public))
    for name, member in members.items():
        if not name.startswith("_") and not is_property(member):
            yield f"#### {node.name}.{name}"
            yield signature(name, member)
            yield docstring(member)


def is_ours(kind: type) -> bool:
    return kind.__module__.startswith("scnpg.")


def is_public(kind: type) -> bool:
    return is_ours(kind) and kind.__name__ in [*scnpg.__all__, *ESTIMATORS]


def is_property(node: ast.FunctionDef) -> bool:
    return "property" in map(ast.unparse, node.decorator_list)


def own_classes(kind: type) -> list[type]:
    """The class and its private bases, from the most basic. A public base has its own section."""
    inherited = {each for base in kind.__bases__ if is_public(base) for each in base.__mro__}
    return [each for each in reversed(kind.__mro__) if is_ours(each) and each not in inherited]


def members_of(kind: type) -> dict[str, ast.FunctionDef]:
    bodies = (definition(each).body for each in own_classes(kind))
    return {n.name: n for body in bodies for n in body if isinstance(n, ast.FunctionDef)}


def attributes(kind: type) -> Iterator[str]:
    """The fields, the attributes that have a `#:` comment, and the properties."""
    # The estimators share most parameters, which are described under the first.
    first = getattr(scnpg, ESTIMATORS[0])
    shared = set(first.__mro__) if kind.__name__ in ESTIMATORS[1:] else set()
    if shared:
        names = [f.name for f in dataclasses.fields(first) if hasattr(kind, f.name)]
        yield item(f"As in {link(code(first.__name__), first.__name__)}", codes(names))
    for each in own_classes(kind):
        if each not in shared:
            yield from assigned_attributes(each)
    for name, member in members_of(kind).items():
        if is_property(member) and not name.startswith("_"):
            yield item(code(f"{name}: {type_text(member.returns)}"), docstring(member))


def assigned_attributes(kind: type) -> Iterator[str]:
    node, lines = definition(kind), source_lines(kind.__module__)
    for statement in ast.walk(node):
        if isinstance(statement, ast.AnnAssign) and statement in node.body:
            text = f"{ast.unparse(statement.target)}: {type_text(statement.annotation)}"
            # A default that is given through `field` serves only to load old pickles.
            if statement.value and not isinstance(statement.value, ast.Call):
                text += f" = {ast.unparse(statement.value)}"
        elif isinstance(statement, ast.Assign) and comment_above(statement, lines):
            text = ast.unparse(statement.targets[0]).removeprefix("self.")
        else:
            continue
        if not text.startswith("_"):
            yield item(code(text), prose(comment_above(statement, lines)))


def aliases() -> Iterator[str]:
    lines = source_lines("scnpg._options")
    yield "\n".join(
        item(code(ast.unparse(node.target)), prose(comment_above(node, lines)))
        for node in ast.parse("\n".join(lines)).body
        if isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) == "TypeAlias"
    )


def comment_above(statement: ast.stmt, lines: list[str]) -> str:
    found: list[str] = []
    for line in reversed(lines[: statement.lineno - 1]):
        if not line.lstrip().startswith("#:"):
            break
        found.insert(0, line.lstrip()[3:])
    return "\n".join(found)


def signature(name: str, node: ast.FunctionDef) -> str:
    def parameter(argument: ast.arg, default: ast.expr | None = None) -> str:
        text = f"{argument.arg}: {type_text(argument.annotation)}"
        return f"{text} = {ast.unparse(default)}" if default else text

    given = node.args
    defaults = [None] * (len(given.args) - len(given.defaults)) + given.defaults
    pairs = zip(given.args, defaults, strict=True)
    parts = [parameter(*pair) for pair in pairs if pair[0].arg not in ("self", "cls")]
    if given.kwonlyargs:
        parts += ["*", *map(parameter, given.kwonlyargs, given.kw_defaults)]
    if given.kwarg:
        parts.append(f"**{given.kwarg.arg}")
    returns = "" if node.name == "__init__" else f" -> {type_text(node.returns)}"
    text = f"{name}({', '.join(parts)}){returns}"
    if len(text) > LINE_LENGTH:
        text = "\n".join([f"{name}(", *(f"    {part}," for part in parts), f"){returns}"])
    return fence(text)


def type_text(annotation: ast.expr | None) -> str:
    if isinstance(annotation, ast.Constant):
        return str(annotation.value)
    return ast.unparse(annotation).replace("_Array", "NDArray[np.float64]") if annotation else "Any"


def docstring(node: ast.ClassDef | ast.FunctionDef) -> str:
    return prose(ast.get_docstring(node) or "")


def definition(public: Any) -> ast.ClassDef | ast.FunctionDef:
    module = ast.parse("\n".join(source_lines(public.__module__)))
    nodes = (node for node in module.body if isinstance(node, ast.ClassDef | ast.FunctionDef))
    return next(node for node in nodes if node.name == public.__name__)


@functools.cache
def source_lines(module: str) -> list[str]:
    return inspect.getsource(sys.modules[module]).splitlines()
