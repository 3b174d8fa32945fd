"""The tables and the figure of the race."""

from collections.abc import Callable, Sequence
from statistics import geometric_mean

from tests.bench.peers import MODULES
from tests.bench.report import (
    COLOURS,
    KKT_FLOOR,
    MARKERS,
    Report,
    megabytes,
    milliseconds,
    number,
    panels,
    power,
    yes_no,
)
from tests.bench.speed.cases import ACCURACIES
from tests.bench.speed.ladder import Run, fastest
from tests.bench.speed.race import Race

BOTH = " / ".join(map(power, ACCURACIES))


def add_headline(report: Report, races: Sequence[Race]) -> None:
    report.text(
        f"Milliseconds on one thread until the largest KKT violation is below {BOTH} times λ_max; "
        f"for paths and cross-validation (CV), below {power(ACCURACIES[0])} at every λ of the fit "
        "to all rows. A problem's last figure is λ/λ_max. A pass is the time of one "
        "double-precision product Aᵀr by Eigen. scnpg's time includes standardization, and in CV "
        "the scoring; the peers get their data standardized and in their own layout."
    )
    report.table(
        ["#", "Problem", "Support", "scnpg", "Passes", "Fastest peer", "Its time", "Ratio"],
        map(_headline_row, races),
    )
    _add_means(report, races, lambda race: race.ours)


def add_peers(report: Report, races: Sequence[Race]) -> None:
    names = [name for name in MODULES if any(name in race.peers for race in races)]
    report.heading("Each peer")
    report.text(
        f"Milliseconds to {BOTH}, by the peer's best solver. After > stands the time at which it "
        "was still short of the accuracy and was stopped. With n/a it cannot fit the model."
    )
    report.table(
        ["#", *names],
        (
            [race.number, *(_times(race, race.peers.get(name, [])) for name in names)]
            for race in races
        ),
    )


def add_objectives(report: Report, races: Sequence[Race]) -> None:
    for race in races:
        if race.case.penalty == "l1":
            continue
        report.heading(f"Objectives on case {race.number}")
        report.text("The problem is not convex, so solvers may stop at different points.")
        rows = []
        for name, runs in ({"scnpg": race.ours} | race.peers).items():
            if answers := [run for run in runs if run.kkt is not None]:
                best = min(answers, key=lambda run: run.kkt or 0)
                quality = [f"{best.objective:.10g}", best.support, f"{best.kkt:.1e}"]
                rows.append([name, _times(race, runs), *quality])
        report.table(["Solver", "Time", "Objective", "Support", "KKT"], rows)


def add_settings(report: Report, races: Sequence[Race]) -> None:
    report.heading("With AVX-512 turned off")
    report.table(
        ["#", "scnpg with SCNPG_SIMD=avx2", "Ratio to the fastest peer"],
        ([r.number, _times(r, r.ours_avx2), _ratios(r, r.ours_avx2)] for r in races),
    )
    _add_means(report, races, lambda race: race.ours_avx2)

    report.heading("Threads, repeatability and memory")
    if threaded := [race for race in races if race.ours_two_threads]:
        report.table(["#", "One thread", "Two threads", "Gain"], map(_threads_row, threaded))
    checksums: dict[tuple[int, str, float], list[int]] = {}
    for race in races:
        for run in (*race.ours, *race.ours_avx2, *race.ours_two_threads):
            if run.checksum is not None:
                key = race.number, run.contender, run.tolerance
                checksums.setdefault(key, []).append(run.checksum)
    agree = [len(set(sums)) == 1 for sums in checksums.values() if len(sums) > 1]
    report.text(
        f"Repeated runs agree bit for bit: {yes_no(all(agree))} ({sum(agree)} of {len(agree)})."
    )
    for race in races:
        if race.peak_bytes:
            peak = megabytes(race.peak_bytes)
            report.text(
                f"A fresh server's peak memory on {race.case.data}, upload included: {peak}."
            )


def add_figure(report: Report, races: Sequence[Race]) -> None:
    figure, all_axes = panels(len(races), across=4, inches=3.1)
    for race, axes in zip(races, all_axes, strict=True):
        for style, name in enumerate(("scnpg", *MODULES)):
            runs = race.ours if name == "scnpg" else race.peers.get(name, [])
            if front := _front(runs):
                axes.loglog(
                    *zip(*front, strict=True),
                    label=name,
                    color=COLOURS[style],
                    marker=MARKERS[style],
                    markersize=4,
                )
        axes.set_title(f"{race.number}. {race.case.title}", fontsize=8)
        axes.tick_params(labelsize=8)
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
    figure.supxlabel("Milliseconds")
    figure.supylabel("Largest KKT violation over λ_max")
    report.heading("KKT against time")
    report.figure("kkt", "KKT against time. Each point is a run from scratch", figure)


def _front(runs: Sequence[Run]) -> list[tuple[float, float]]:
    """The runs that no faster one matches, as milliseconds and KKT."""
    front: list[tuple[float, float]] = []
    for run in sorted(runs, key=lambda run: run.seconds):
        if run.kkt is not None and (not front or run.kkt < front[-1][1]):
            front.append((1000 * run.seconds, max(run.kkt, KKT_FLOOR)))
    return front


def _headline_row(race: Race) -> list[object]:
    ours = [fastest(race.ours, accuracy) for accuracy in race.case.accuracies]
    leaders = [race.leader(accuracy) for accuracy in race.case.accuracies]
    return [
        race.number,
        race.case.title,
        next((f"{run.support:,}" for run in reversed(ours) if run), "-"),
        _times(race, race.ours),
        " / ".join(number(run.seconds / race.pass_seconds) if run else "-" for run in ours),
        " / ".join(dict.fromkeys(leader[0] if leader else "none" for leader in leaders)),
        " / ".join(milliseconds(leader[1].seconds) if leader else "-" for leader in leaders),
        _ratios(race, race.ours),
    ]


def _threads_row(race: Race) -> list[object]:
    one, two = race.ours, race.ours_two_threads
    gains = (_ratio(fastest(one, a), fastest(two, a)) for a in race.case.accuracies)
    return [race.number, _times(race, one), _times(race, two), " / ".join(map(_fold, gains))]


def _add_means(report: Report, races: Sequence[Race], ours: Callable[[Race], list[Run]]) -> None:
    sentences = []
    for accuracy in ACCURACIES:
        ratios = {r.number: _lead(r, ours(r), accuracy) for r in races if not r.case.path}
        if known := {case: ratio for case, ratio in ratios.items() if ratio}:
            worst = min(known, key=known.__getitem__)
            sentences.append(
                f"At {power(accuracy)} the geometric mean over {len(known)} of {len(ratios)} cases "
                f"with one λ is **{_fold(geometric_mean(known.values()))}**, and the lowest ratio "
                f"is {_fold(known[worst])} (case {worst})."
            )
    if sentences:
        report.text(" ".join(sentences))


def _ratio(slower: Run | None, faster: Run | None) -> float | None:
    return slower.seconds / faster.seconds if slower and faster else None


def _lead(race: Race, runs: Sequence[Run], accuracy: float) -> float | None:
    leader = race.leader(accuracy)
    return _ratio(leader[1] if leader else None, fastest(runs, accuracy))


def _fold(ratio: float | None) -> str:
    return f"{ratio:.1f}\N{MULTIPLICATION SIGN}" if ratio else "-"


def _ratios(race: Race, runs: Sequence[Run]) -> str:
    return " / ".join(_fold(_lead(race, runs, accuracy)) for accuracy in race.case.accuracies)


def _times(race: Race, runs: Sequence[Run]) -> str:
    return " / ".join(_time(race, runs, a) for a in race.case.accuracies) if runs else "n/a"


def _time(race: Race, runs: Sequence[Run], accuracy: float) -> str:
    if best := fastest(runs, accuracy):
        return milliseconds(best.seconds)
    leader = race.leader(accuracy)
    # Of a peer's solvers, the one that was stopped soonest bounds what the peer might have done.
    bounds = []
    for contender in {run.contender for run in runs}:
        longest = max((r for r in runs if r.contender == contender), key=lambda r: r.seconds)
        if longest.capped or (leader and longest.seconds > leader[1].seconds):
            bounds.append(longest.seconds)
    if bounds:
        return f"> {milliseconds(min(bounds))}"
    return "failed" if all(run.error for run in runs) else "not reached"
