"""`explain` with its defaults on the family `town`."""

from bench.harness import Bench, heading, row, target


def run(bench: Bench) -> None:
    heading("Explaining", "Instance", "Time", "Upgrades with a checked gain", "Largest gain")
    slowest = 0.0
    for seed in bench.seeds:
        explained = bench.run("explain", bench.instance("town", seed), "--format=json")
        gains = [it["gain"] for it in explained.result["upgrades"] if it["gain"]]
        row(f"town {seed}", f"{explained.seconds:.1f} s", len(gains), max(gains, default=0))
        slowest = max(slowest, explained.seconds)
    target("Each under 10 s", slowest < 10)
