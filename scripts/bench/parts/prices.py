"""One step of the relaxation, beside the rate at which the same threads sweep through memory."""

from bench.harness import Bench, heading, row


def run(bench: Bench) -> None:
    columns = "Instance", "Links", "Data", "Threads", "Links a second", "Data a second", "Memory's bandwidth"
    heading("The price pass", *columns)
    program, seed = bench.program.parent / "examples" / "price-pass", bench.seeds[0]
    for family in bench.chosen("metro", "district", "city"):
        for threads in (1, 2):
            it = bench.execute(program, bench.instance(family, seed), threads).result
            size = f"{it['links']:,}", f"{it['bytes'] / 1e6:.1f} MB"
            rates = (
                f"{it['links'] / it['seconds'] / 1e6:.0f} million",
                f"{it['bytes'] / it['seconds'] / 1e9:.1f} GB",
            )
            row(f"{family} {seed}", *size, threads, *rates, f"{it['bandwidth'] / 1e9:.1f} GB")
