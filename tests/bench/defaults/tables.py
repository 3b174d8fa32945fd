"""The races, as tables."""

import statistics

from tests.bench.defaults.race import Entry, Race
from tests.bench.report import Report, milliseconds, number

_OTHERS = ("adelie", "scikit-learn")


def add_races(report: Report, races: list[Race]) -> None:
    report.text(
        "Times are milliseconds on one thread. In brackets stand the number of lambdas that a "
        "solver returned, and its largest KKT violation at any of them over lambda_max. A ratio is "
        "the peer's time over ours."
    )
    for task, heading in (("path", "Paths"), ("cv", "Cross-validation with 10 folds")):
        if chosen := [race for race in races if race.convex and race.task == task]:
            report.heading(heading)
            _add_convex(report, chosen)
    if chosen := [race for race in races if not race.convex]:
        report.heading("Paths under nonconvex penalties")
        _add_nonconvex(report, chosen)


def _add_convex(report: Report, races: list[Race]) -> None:
    others = [peer for peer in _OTHERS if any(peer in race.peers for race in races)]
    report.table(
        ["#", "Data", "Model", "Last support", "scnpg", "glmnet", "Ratio", *others],
        (
            [
                *_lead(race, "glmnet"),
                *(_cell(race.peers.get(peer)) for peer in others),
            ]
            for race in races
        ),
    )
    for peer in ("glmnet", *others):
        ratios = {race.number: ratio for race in races if (ratio := race.ratio(peer))}
        if not ratios:
            continue
        lost = [f"{case} ({ratio:.2f})" for case, ratio in ratios.items() if ratio < 1]
        report.text(
            f"Beside {peer}, the geometric mean of {len(ratios)} ratios is "
            f"**{number(statistics.geometric_mean(ratios.values()))}** and the least is "
            f"{min(ratios.values()):.2f}. Cases lost: {', '.join(lost) or 'none'}."
        )


def _add_nonconvex(report: Report, races: list[Race]) -> None:
    def objective(entry: Entry | str | None) -> str:
        return f"{entry.objective:.6g}" if isinstance(entry, Entry) else ""

    report.table(
        [
            "#",
            "Data",
            "Model",
            "Last support",
            "scnpg",
            "skglm",
            "Ratio",
            "Last objective",
            "skglm's",
        ],
        (
            [*_lead(race, "skglm"), objective(race.ours), objective(race.peers.get("skglm"))]
            for race in races
        ),
    )


def _lead(race: Race, peer: str) -> list[object]:
    ratio = race.ratio(peer)
    times = [_cell(race.ours), _cell(race.peers.get(peer)), number(ratio) if ratio else ""]
    return [race.number, race.data, race.model, f"{race.ours.support:,}", *times]


def _cell(entry: Entry | str | None) -> str:
    if not isinstance(entry, Entry):
        return entry or ""
    return f"{milliseconds(entry.seconds)} ({entry.lambdas}, {entry.kkt:.0e})"
