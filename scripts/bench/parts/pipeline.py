"""Medians over the seeds, from the seconds that `compare` reports on one thread."""

import statistics

from bench.harness import SEEDS, Bench, heading, row, target


def run(bench: Bench) -> None:
    heading("The paper's defaults", "Step", "Time", "Against the `compact` MILP")
    methods = ",".join(f"facility-{number}" for number in (1, 2, 3, 4, 5, 8, 9))
    paths = [bench.instance("paper", seed) for seed in SEEDS]
    runs = [
        bench.run("compare", it, "--methods", methods, "--threads=1", "--format=json").result for it in paths
    ]
    model = statistics.median(it["exact"]["uhcmfl"]["seconds"] for it in runs)
    row("`compact` MILP", f"{model:.3f} s", 1)
    times = [statistics.median(it["methods"][at]["seconds"] for it in runs) for at in range(7)]
    for name, seconds in zip(methods.split(","), times, strict=True):
        row(f"`{name}`", f"{seconds:.3f} s", f"{seconds / model:.2f}")
    target("Each at most 3 times the MILP", max(times) <= 3 * model)
    whole = [bench.run("compare", it, "--format=json") for it in paths]
    seconds, megabytes = max(it.seconds for it in whole), max(it.megabytes for it in whole)
    decided = all(claim["verdict"] != "undecided" for it in whole for claim in it.result["claims"])
    text = f"`compare` takes at most {seconds:.2f} s and {megabytes:.0f} MB"
    target(f"{text} (under 10 s and 1 GB, all claims decided)", decided and seconds < 10 and megabytes < 1000)
    sweep = bench.run("sweep", "paper", "--output", bench.folder / "paper")
    target(f"`sweep paper` takes {sweep.seconds:.0f} s (under 120)", sweep.seconds < 120)
