"""The instances that a hunt tries in a second."""

from bench.harness import Bench, heading, row, target


def run(bench: Bench) -> None:
    heading("Hunting", "Method", "Instances a second")
    rates = []
    for method in ("greedy", "iterative", "station-greedy", "popular", "local-search", "facility-1"):
        result = bench.run("hunt", "--method", method, "--time-limit=2", "--format=json").result
        rates.append(result["tried"] / result["seconds"])
        row(f"`{method}`", f"{rates[-1]:,.0f}")
    target("At least 500 for each", min(rates) >= 500)
