"""`optimal` against `milp` on the public facility files, each run on one thread."""

import csv
import json
import statistics
from dataclasses import dataclass

from bench.harness import DATA, Bench, Run, heading, row, target

FOLDER = DATA / "sscflp"
SOLVERS = ("highs", "scip")
#: The seconds after which the two large files are judged.
LARGE_LIMIT = 20


@dataclass
class File:
    name: str
    layout: str
    optimum: float

    @property
    def arguments(self) -> list[object]:
        capacity = ["--capacity", 8000] if "capa." in self.name else []
        return [FOLDER / self.name, "--input-format", self.layout, *capacity]


def solve(bench: Bench, file: File, limit: float, *options: str) -> Run:
    program = bench.program.with_name("workbench-with-scip")
    return bench.execute(program, "solve", *file.arguments, "--threads=1", "--time-limit", limit, *options)


def plain(bench: Bench, file: File) -> Run:
    """`milp` on the better solver. The second gets no longer than the first took."""
    runs: list[Run] = []
    for solver in SOLVERS:
        limit = min([bench.limit, *(run.seconds for run in runs)])
        runs.append(solve(bench, file, limit, "--method=milp", f"--solver={solver}"))
    return min(runs, key=lambda run: (gap(run), run.seconds))


def gap(run: Run) -> float:
    return run.gap if run.result["cost"] else 1


def proves(run: Run, file: File) -> bool:
    return bool(run.result["status"] == "optimal" and abs(run.result["cost"] - file.optimum) < 0.01)


def tell(run: Run) -> str:
    return f"{run.seconds:.2f} s" + (f", gap {gap(run):.2%}" if gap(run) else "")


def holmberg(bench: Bench, files: list[File]) -> None:
    heading(
        "Holmberg files on which `milp` takes over a second",
        "File",
        "`optimal`",
        "`milp`",
        "Ratio",
    )
    ratios, proven = [], 0
    for file in files:
        ours, theirs = solve(bench, file, bench.limit), plain(bench, file)
        proven += proves(ours, file)
        if theirs.seconds > 1:
            ratios.append(theirs.seconds / ours.seconds)
            row(file.name, tell(ours), tell(theirs), f"{ratios[-1]:.1f}")
    target(f"{proven} of {len(files)} published optima are proven", proven == len(files))
    if ratios:
        mean = statistics.geometric_mean(ratios)
        target(f"The geometric mean of the ratios is {mean:.1f} (at least 5)", mean >= 5)
    seconds = bench.run("compare", *files[0].arguments).seconds
    target(f"`compare` on {files[0].name} takes {seconds:.2f} s (under 3)", seconds < 3)


def diaz(bench: Bench, files: list[File]) -> None:
    heading(f"Díaz files, within {bench.limit:g} s", "File", "`optimal`", "`milp`")
    pairs = [(solve(bench, file, bench.limit), plain(bench, file)) for file in files]
    for file, (ours, theirs) in zip(files, pairs, strict=True):
        row(file.name, tell(ours), tell(theirs))
    target(
        "No gap is worse than the solver's",
        all(gap(ours) <= gap(theirs) for ours, theirs in pairs),
    )


def large(bench: Bench, files: list[File]) -> None:
    title = f"Large files after {LARGE_LIMIT} s, against the published optimum"
    heading(title, "File", "Time", "Cost", "Bound", "Certified bound")
    furthest = 0.0
    for file in files:
        run, saved = solve(bench, file, LARGE_LIMIT), bench.folder / "facility.json"
        saved.write_text(json.dumps(run.result))
        verified = bench.run("verify", *file.arguments, saved, "--format=json").result
        values = (
            verified["cost"],
            run.result["lower_bound"],
            verified["certified_lower_bound"],
        )
        errors = [value / file.optimum - 1 for value in values]
        row(file.name, f"{run.seconds:.1f} s", *(f"{error:+.2%}" for error in errors))
        furthest = max(furthest, *map(abs, errors))
    target("Each is within 2%", furthest <= 0.02)


def run(bench: Bench) -> None:
    if not FOLDER.exists():
        print(f"\nThe facility files are not measured: {FOLDER} is missing.")
        return
    with (FOLDER / "optima.csv").open() as table:
        solvable = [it for it in csv.DictReader(table) if it["optimum"]]
    files = [File(it["file"], it["layout"], float(it["optimum"])) for it in solvable]
    holmberg(bench, [file for file in files if file.layout == "holmberg"])
    diaz(bench, [file for file in files if file.layout == "diaz"])
    large(bench, [file for file in files if file.layout == "tbed" or "capa." in file.name])
