"""What programs can rely on, as lists of facts by subject, which `release.breaks` compares.

The same code describes a release when it is recorded, and the programs under test. So the words of
a fact must stay as they are, though new kinds of fact may be added.
"""

import dataclasses
import inspect
import re
import shlex
import subprocess
import typing
from collections import defaultdict

import numpy as np

import scnpg
from harness import BIN, PATIENCE, clean_environment, parse_json, wait_until

# Flags


def run_program(line, folder=None, **settings):
    program, *arguments = shlex.split(line)
    return subprocess.run(
        [BIN / program, *arguments],
        cwd=folder,
        env=clean_environment(**settings),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )


def describe_flags(folder):
    """The flags of every command and program. `folder` is for scratch work."""
    commands = re.findall(
        r"^  ([a-z][a-z-]*)  +\S", run_program("scnpg --help").stdout, re.MULTILINE
    )
    lines = ["scnpg", *(f"scnpg {name}" for name in commands), "scnpg-server", "scnpg-worker"]
    surface = {line: help_facts(run_program(f"{line} --help").stdout) for line in lines}
    surface["scnpg-server"] += _hidden_variables(surface["scnpg-server"], folder)
    return surface


def help_facts(text):
    facts = [f"reads {name}" for name in sorted(set(re.findall(r"SCNPG_[A-Z_]+", text)))]
    arguments = re.search(r"^Usage: .*\[OPTIONS\](.*)", text, re.MULTILINE)[1].split()
    for place, argument in enumerate(arguments, 1):
        facts.append(f"takes argument {place}")
        if not argument.startswith("["):
            facts.append(f"requires argument {place}")
        if "..." in argument:
            facts.append(f"repeats argument {place}")
    # A flag's entry goes on through the lines that are indented further.
    for names, rest in re.findall(r"^  (-\S+)(.*(?:\n   +.*)*)", text, re.MULTILINE):
        for name in names.split(","):
            facts += _flag_facts(name, rest)
    return facts


def _flag_facts(name, entry):
    # The server's help does not show that --config has a value.
    takes_value = re.match(r" (?!\(Env:)\S", entry) or name == "--config"
    facts = [f"{name} VALUE" if takes_value else name]
    if " REQUIRED" in entry:
        facts.append(f"requires {name}")

    listed = re.search(r":\{(\S+)\}|^ +(\S+(?: \| \S+)+)$", entry, re.MULTILINE)
    choices = re.split(r",| \| ", listed[1] or listed[2]) if listed else []
    facts += [f"{name} {choice}" for choice in choices]

    brackets = re.findall(r"(?<!INT in )\[([^$\]][^\]]*)\]", entry)
    words = brackets[-1].partition(": ")[0].replace(", ", " ").split() if brackets else []
    if len(words) > 1:  # Of a default in prose, only the numbers and the choices count.
        words = [word for word in words if word[0].isdigit() or word in choices]
    if words:
        facts.append(f"{name} defaults to {' '.join(words)}")
    return facts


def _hidden_variables(facts, folder):
    """The server's help leaves out the variables of sizes, times and counts. If it reads one, a bad
    value ends it with status 2. If not, it goes on to back up a missing folder, which gives 1."""
    found = []
    for flag in re.findall(r"^--(\S+) VALUE$", "\n".join(facts), re.MULTILINE):
        variable = "SCNPG_" + flag.upper().replace("-", "_")
        if f"reads {variable}" not in facts:
            line = "scnpg-server --data-dir missing --backup copy"
            if run_program(line, folder, **{variable: "nonsense"}).returncode == 2:
                found.append(f"reads {variable}")
    return found


# JSON

# The keys whose values are words that programs compare.
WORDS = {"termination", "state", "task", "kind", "format", "loss", "penalty", "measure", "method"}
WORDS |= {"delimiter", "decimal", "reason"}

JSON_TYPES = {
    dict: "object",
    list: "list",
    str: "string",
    bool: "boolean",
    int: "integer",
    float: "number",
    type(None): "null",
}


def json_facts(document, root="", integers=True):
    """The type at each path of a document, and its words. The entries of a list share one path.

    Without `integers`, all numbers are of one type.
    """
    types, words = defaultdict(set), set()

    def visit(value, path):
        types[path].add(JSON_TYPES[float if type(value) is int and not integers else type(value)])
        if isinstance(value, dict):
            for key, item in value.items():
                visit(item, f"{path}.{key}")
        elif isinstance(value, list):
            for item in value:
                visit(item, f"{path}[]")
        elif isinstance(value, str) and path.rpartition(".")[2] in WORDS:
            words.add(f"{path} = {value}")

    visit(document, root)
    facts = [f"{path or '.'}: {' or '.join(sorted(kinds))}" for path, kinds in types.items()]
    return sorted([*facts, *words])


# Sessions. Each is a list of steps on a fresh server. A step that ends in "-> NAME" names the id in
# its answer, and later steps say $NAME for it.


def _parse_step(step, ids, done):
    assert step not in done, "a step is the key of its facts, so it may occur only once"
    text, _, name = step.partition(" -> ")
    return re.sub(r"\$(\w+)", lambda match: ids[match[1]], text), name


def describe_commands(cli, steps):
    """The exit status and the JSON of each command line. The step "await $NAME" waits until that
    job has made an iteration."""
    surface, ids = {}, {}
    for step in steps:
        line, name = _parse_step(step, ids, surface)
        if line.startswith("await "):
            job = line.removeprefix("await ")
            wait_until(lambda job=job: cli.job(job).get("iterations"))
            surface[step] = []
            continue
        if line.startswith("scnpg-"):
            surface[step] = [f"exits with {run_program(line, cli.folder).returncode}"]
            continue
        with cli.start(line.removeprefix("scnpg ")) as process:
            out, err = process.communicate(timeout=PATIENCE)
        facts = surface[step] = [f"exits with {process.returncode}"]
        if "--json" in line and out:
            facts += json_facts(parse_json(out))
        elif re.fullmatch(r"(job|ds)-\w+\n", out):
            facts.append("prints an id alone")
        if "--progress jsonl" in line:
            lines = [each for each in err.splitlines() if not each.startswith("scnpg: ")]
            facts += json_facts([parse_json(each) for each in lines], "progress")
        if name:
            assert out, f"{line}\n{err}"
            ids[name] = parse_json(out)["id"] if "--json" in line else out.strip()
    return surface


def describe_routes(server, steps):
    """The status and the content of the response to each "METHOD PATH [BODY]". Of a request after
    "given", only the status counts."""
    surface, ids = {}, {}
    for step in steps:
        request, name = _parse_step(step, ids, surface)
        method, path, body = [*request.removeprefix("given ").split(" ", 2), None][:3]
        status, text = server.get(path, method=method, body=body)
        facts = surface[step] = [f"answers {status}"]
        if path == "/metrics":
            facts += re.findall(r"^# TYPE (scnpg_.*)", text, re.MULTILINE)
        elif "/events" in path:
            # What an event holds depends on when it is sent, but the last one has the ended job.
            last = re.findall(r"^data: ?(.*)", text, re.MULTILINE)[-1]
            facts += json_facts(parse_json(last)["job"]["state"], ".job.state")
        elif path.startswith("/api/") and not step.startswith("given "):
            # Protobuf writes a double that is whole as an integer.
            facts += json_facts(parse_json(text), integers=False)
        if name:
            assert status == 200, f"{request}\n{text}"
            ids[name] = parse_json(text)["id"]
    return surface


# Python

ESTIMATORS = ["SparseClassifier", "SparseRegressor"]

# Programs receive these from the client, and never construct them.
RECEIVED = {"Dataset", "Job", "Model", "Result", "Solution", "Step"}


def describe_package():
    """The public names of the package, with their members and signatures."""
    surface = {"scnpg": [f"exports {name}" for name in scnpg.__all__]}
    surface["scnpg.__version__"] = [_python_type(scnpg.__version__)]
    for name in [*scnpg.__all__, *ESTIMATORS]:
        item = getattr(scnpg, name)
        if inspect.isclass(item):
            surface |= _describe_class(name, item)
        elif callable(item):
            surface[f"{name}()"] = signature_facts(item)
    return surface


def _is_ours(item):
    return item.__module__.partition(".")[0] == "scnpg"


def _describe_class(name, cls):
    bases = [base for base in cls.__mro__[1:-1] if _is_ours(base) or base.__module__ == "builtins"]
    surface = {name: [f"is a {base.__name__}" for base in bases if base.__name__[0] != "_"]}
    if name not in RECEIVED and inspect.isfunction(cls.__init__):
        surface[f"{name}()"] = signature_facts(cls)
    members = {member for base in cls.__mro__ if _is_ours(base) for member in vars(base)}
    if dataclasses.is_dataclass(cls):
        members |= {field.name for field in dataclasses.fields(cls)}
    for member in sorted(members):
        # scikit-learn adds the set_*_request methods.
        if re.fullmatch(r"(?!__enter__|__exit__)_.*|set_\w+_request", member):
            continue
        surface[name].append(f"has {member}")
        if inspect.isroutine(method := getattr(cls, member, None)) and member[0] != "_":
            surface[f"{name}.{member}()"] = signature_facts(method)
    return surface


def signature_facts(function):
    facts = []
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters, 1):
        name, kind = parameter.name, parameter.kind
        if kind is parameter.VAR_KEYWORD:
            for options in typing.get_args(parameter.annotation):  # Unpack[a TypedDict]
                facts += [f"takes {option}=" for option in options.__annotations__]
            continue
        if kind is not parameter.KEYWORD_ONLY:
            facts.append(f"takes {name} in place {place}")
        if kind is not parameter.POSITIONAL_ONLY:
            facts.append(f"takes {name}=")
        if parameter.default is parameter.empty:
            facts.append(f"requires {name}")
        else:
            facts.append(f"{name} defaults to {parameter.default!r}")
    return facts


def describe_objects(client):
    """The types of the attributes of what the client returns. It reads the inputs' dense.csv."""
    job = client.submit("dense.csv", task="cv", count=5, folds=3)
    table = np.loadtxt("dense.csv", delimiter=",", skiprows=1)
    x, y = table[:, :-1], table[:, -1]
    validation = job.result()
    objects = {
        "a job": job,
        "a step": list(job.watch())[-1],
        "a cross-validation": validation,
        "a solution": validation.solutions[-1],
        "a model": validation.model,
        "a regression": client.solve(x, y, test=x, test_y=y),
        "a classification": client.solve(x, y > 0, test=x, test_y=y > 0),
        "a dataset": client.upload("dense.csv"),
        "a regressor": scnpg.SparseRegressor(server=client.address).fit(x, y),
        "a classifier": scnpg.SparseClassifier(server=client.address).fit(x, y > 0),
    }
    surface = {}
    for subject, item in objects.items():
        values = {name: getattr(item, name) for name in dir(item) if name[0] != "_"}
        surface[subject] = [
            f"{name}: {_python_type(value)}"
            for name, value in values.items()
            # None stands for a figure that does not apply, and a later release may supply it.
            if value is not None and not callable(value)
        ]
    return surface


def _python_type(value):
    if isinstance(value, np.ndarray):
        return f"array of {value.dtype} in {value.ndim} dimensions"
    return type(value).__name__
