"""Times multinomial, Cox, multi-response and group lasso paths beside glmnet and adelie.

The features are generated and correlated, and the solver is not tuned on these problems. Solvers
are timed and checked as in the suite `defaults`. "Grouped" means `--groups columns`. The survival
times have ties, for which both solvers use Breslow's rule. Where the support outnumbers the rows,
as with many responses on wide data, most of scnpg's time goes to conjugate gradients, which take 50
to 250 products for each lambda.

adelie gets standardized data and follows scnpg's default grid. In the first comparison scnpg has
its defaults, and adelie the loosest tolerance that brings its KKT violation to 1e-6. In the second,
adelie has its default tolerance, and scnpg the loosest `--tol` that is as accurate.

MNIST is fitted on standardized pixels, and needs `--time-limit 7200` on a slow or busy machine.
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import scnpg
from tests.bench.base import OUTPUT, BenchError, Json, add_subsets, count, say
from tests.bench.defaults import tables
from tests.bench.defaults.race import Entry, Race, repeated
from tests.bench.defaults.suite import FOLDS
from tests.bench.models import checks
from tests.bench.models.cases import BESIDE_ADELIE, BESIDE_GLMNET
from tests.bench.models.checker import Checker
from tests.bench.models.model import Model, Ours
from tests.bench.models.peers import Glmnet, adelie_path
from tests.bench.peers import Peers
from tests.bench.peers.contender import decades
from tests.bench.problem import Fit
from tests.bench.report import Report, milliseconds, number, power, save_json
from tests.bench.service import Service
from tests.bench.speed.ladder import Climb, Run, fastest

ACCURACY = 1e-6
# The first is adelie's default. Its tolerances bound squared steps.
ADELIE_LADDER = decades(7, 24)


@dataclass(frozen=True)
class _GroupRace:
    number: int
    data: str
    model: str
    # scnpg at its defaults, and adelie's fastest run to `ACCURACY`.
    ours: Entry
    accurate: Run | None
    # adelie at its default tolerance, and scnpg's fastest run that is as accurate.
    default: Run
    loose: Run | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subsets(parser, cases=[*BESIDE_GLMNET, *BESIDE_ADELIE], checks=["growth"])
    parser.add_argument("--cv", action="store_true", help="also cross-validate beside glmnet")
    parser.add_argument("--mnist", action="store_true", help="also fit all ten digits of MNIST")
    parser.add_argument("--threads", type=count, default=1, help="for MNIST")
    parser.add_argument("--time-limit", type=float, default=3600, help="for MNIST, in seconds")
    parser.add_argument(
        "--reuse", action="store_true", help="take the peers' stored times, where there are any"
    )


def run(arguments: argparse.Namespace) -> int:
    peers = Peers(["glmnet", "adelie"])
    if peers.left_out:
        raise BenchError(f"this suite needs glmnet and adelie. {peers.describe()}")
    report = Report("models", "Several outputs, survival times and groups")
    report.text(peers.describe() + " Stored times of theirs were reused." * arguments.reuse)
    numbers = [int(word) for word in arguments.cases if word != "none"]
    tasks = ["path", "cv"] if arguments.cv else ["path"]
    with Service.start() as service, scnpg.Client(service.address) as client:
        races = [
            race
            for case in numbers
            if case in BESIDE_GLMNET
            for race in _beside_glmnet(client, case, tasks, arguments.reuse)
        ]
        groups = [
            _beside_adelie(client, case, arguments.reuse)
            for case in numbers
            if case in BESIDE_ADELIE
        ]
    measurements: Json = {"glmnet": races, "adelie": groups}
    if races:
        tables.add_races(report, races)
    if groups:
        _add_groups(report, groups)
    if "growth" in arguments.checks:
        measurements["growth"] = checks.cox_growth(report)
    if arguments.mnist:
        measurements["mnist"] = checks.ten_digits(report, arguments.threads, arguments.time_limit)
    report.finish(measurements)
    return 0


def _entry(checker: Checker, fit: Fit) -> Entry:
    return Entry(fit.seconds, len(fit.intercepts), **vars(checker(fit)))


def _warmed_up(client: scnpg.Client, model: Model) -> Ours:
    ours = Ours(client, model)
    ours.fit("path", count=2, min_ratio=0.9)
    return ours


def _beside_glmnet(
    client: scnpg.Client, case: int, tasks: list[str], reuse: bool
) -> Iterator[Race]:
    model = BESIDE_GLMNET[case]()
    ours, checker = _warmed_up(client, model), Checker(model)

    def run_glmnet(task: str) -> Entry:
        glmnet, folds = Glmnet(model), model.folds(FOLDS) if task == "cv" else ()
        return _entry(checker, repeated(lambda: glmnet.solve(folds).fit))

    for task in tasks:
        entry = _entry(checker, repeated(partial(ours.fit, task)))
        stored = OUTPUT / "models" / f"{case}-{task}.json"
        if not (reuse and stored.exists()):
            save_json(stored, run_glmnet(task))
        theirs = Entry(**json.loads(stored.read_text()))
        say(f"{case} {task}: {entry} {theirs}")
        yield Race(case, model.title, model.description, True, task, entry, {"glmnet": theirs})


def _beside_adelie(client: scnpg.Client, case: int, reuse: bool) -> _GroupRace:
    model = BESIDE_ADELIE[case]()
    ours, checker = _warmed_up(client, model), Checker(model)
    fit = repeated(partial(ours.fit, "path"))
    stored = OUTPUT / "models" / f"{case}-adelie.json"
    if not (reuse and stored.exists()):
        assert fit.lambdas is not None
        climb = Climb("adelie", adelie_path(model, fit.lambdas), ADELIE_LADDER, checker)
        save_json(stored, climb.to([ACCURACY]))
    runs = [Run(**run) for run in json.loads(stored.read_text())]
    loosened = Climb("scnpg", lambda tol, _: ours.fit("path", tol=tol), decades(2, 12), checker)
    race = _GroupRace(
        case,
        model.title,
        model.description,
        ours=_entry(checker, fit),
        accurate=fastest(runs, ACCURACY),
        default=runs[0],
        loose=fastest(loosened.to([runs[0].kkt or 0]), runs[0].kkt or 0),
    )
    say(str(race))
    return race


def _add_groups(report: Report, races: list[_GroupRace]) -> None:
    def cells(ours: Entry | Run | None, theirs: Run | None) -> list[str]:
        times = [
            f"{milliseconds(each.seconds)} ({each.kkt:.0e})" if each and each.kkt else "no answer"
            for each in (ours, theirs)
        ]
        return [*times, number(theirs.seconds / ours.seconds) if ours and theirs else ""]

    report.heading("The group lasso")
    report.text(
        "adelie follows scnpg's default grid on standardized data. Times are milliseconds, with "
        "the largest KKT violation over lambda_max in brackets. First scnpg has its defaults, and "
        f"adelie the loosest tolerance that reaches {power(ACCURACY)}. Then adelie has its default "
        "tolerance, and scnpg the loosest that is as accurate."
    )
    tight = ["scnpg", f"adelie to {power(ACCURACY)}", "Ratio"]
    report.table(
        ["#", "Data", "Model", "Last support", *tight, "scnpg, loose", "adelie's default", "Ratio"],
        (
            [
                *(race.number, race.data, race.model, f"{race.ours.support:,}"),
                *cells(race.ours, race.accurate),
                *cells(race.loose, race.default),
            ]
            for race in races
        ),
    )
