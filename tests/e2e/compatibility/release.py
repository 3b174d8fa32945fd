"""The recorded releases, and what it means to agree with one."""

import json
import math
import shutil
from pathlib import Path

from harness import PATIENCE, Server, parse_json

HERE = Path(__file__).parent
BUF = HERE / "buf" / "run"

# The keys whose text is meant for people. It may be reworded, but not lost.
PROSE = {"message", "text", "error"}


class Release:
    """A folder of `releases/`."""

    def __init__(self, name):
        self.name = name
        self.folder = HERE / "releases" / name

    def read(self, name):
        return json.loads((self.folder / f"{name}.json").read_text())

    def write(self, name, entries):
        """Puts each entry of a mapping on a line of its own."""
        dump = json.JSONEncoder(separators=(",", ":")).encode
        lines = (f"{dump(key)}: {dump(value)}" for key, value in entries.items())
        (self.folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

    def copy_inputs(self, folder):
        shutil.copytree(self.folder / "inputs", folder, dirs_exist_ok=True)

    def serve_copy(self, folder, flags=""):
        """Starts a server on a copy of the data folder."""
        shutil.copytree(self.folder / "data", folder / "data")
        # The jobs age, and the default retention would delete them. The number of kept iterations
        # otherwise depends on the machine's memory.
        return Server(folder, f"--retention inf --kept-iterations 1000000 {flags}")


RELEASES = [Release(folder.name) for folder in sorted(HERE.glob("releases/*/"))]


def differences(old, new, tolerance=0.0, path=""):
    """Says where the JSON value `new` departs from `old`. An object may have gained keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = [f"{path}.{key} is gone" for key in old if key not in new]
        for key in old:
            if key in new:
                found += differences(old[key], new[key], tolerance, f"{path}.{key}")
        return found
    if isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            return [f"{path} had {len(old)} entries and has {len(new)}"]
        pairs = enumerate(zip(old, new, strict=True))
        return [line for i, pair in pairs for line in differences(*pair, tolerance, f"{path}[{i}]")]

    if type(old) is not type(new):
        same = False
    elif isinstance(old, float):
        same = math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance)
    elif path.rpartition(".")[2] in PROSE:
        same = bool(old) == bool(new)
    else:
        same = old == new
    return [] if same else [f"{path} was {old!r} and is {new!r}"]


def breaks(old, new):
    """Compares two surfaces, each of which maps subjects to lists of facts about them.

    Every fact must still hold, and more may. It is the reverse for a fact that begins with
    "requires", which is a demand on the caller.
    """
    found = []
    for subject, facts in old.items():
        if subject not in new:
            found.append(f"{subject} is gone")
            continue
        for fact in sorted(set(facts) ^ set(new[subject])):
            is_demand = fact.startswith("requires ")
            if fact in facts and not is_demand:
                found.append(f"{subject}: no longer true: {fact}")
            elif fact not in facts and is_demand:
                found.append(f"{subject}: now {fact}")
    return found


def answer(result):
    """The part of a result that the problem fixes, however the solver gets there."""
    keys = "termination loss penalty lambda lambda_max lambda_ref objective intercept coefficients"
    keys += " measure folds lambda_min lambda_1se cv_mean cv_se"
    kept = {key: result[key] for key in keys.split() if key in result}
    if "solutions" in result:
        kept["lambdas"] = [solution["lambda"] for solution in result["solutions"]]
    return kept


def read_out(cli, line):
    """The JSON that a command prints, whether or not its job converged."""
    with cli.start(f"{line} --json") as process:
        out, err = process.communicate(timeout=PATIENCE)
    assert process.returncode in (0, 1), f"scnpg {line}\n{err}"
    return parse_json(out)


def fetch(server, path):
    status, text = server.get(f"/api/v1{path}")
    assert status == 200, text
    return parse_json(text)
