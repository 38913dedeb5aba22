"""`lru` at one station against libCacheSim's LRU, on the same text file."""

import itertools
import random
import sys

from bench.harness import SEEDS, Bench, heading, row, target

FILES, STORAGE, REPEATS = 200_000, 20_000, 3
COUNTS = (1_500_000, 6_000_000)
INSTANCE = f"""{{"files": 1, "stations": [{{"id": "n", "storage": {STORAGE}, "bandwidth": null}}],
"users": [{{"id": "k", "in_range": ["n"], "requests": {{}}}}]}}"""
#: The peer's time leaves out starting Python and making its cache.
PEER = """
import json, sys, time
import libcachesim as peer
parameters = peer.ReaderInitParam(ignore_obj_size=True, obj_id_is_num=True, obj_id_is_num_set=True)
cache = peer.LRU(cache_size=int(sys.argv[2]))
began = time.perf_counter()
misses, _ = cache.process_trace(peer.TraceReader(sys.argv[1], peer.TraceType.PLAIN_TXT_TRACE, parameters))
print(json.dumps({"seconds": time.perf_counter() - began, "miss_ratio": misses}))
"""


def run(bench: Bench) -> None:
    heading("Replaying a log", "Requests", "workbench", "Memory", "libCacheSim", "Our speed over theirs")
    rng, instance, log = random.Random(SEEDS[0]), bench.folder / "cache.json", bench.folder / "trace.txt"
    instance.write_text(INSTANCE)
    weights = list(itertools.accumulate(rank**-0.8 for rank in range(1, FILES + 1)))
    ids = [f"{file}\n" for file in rng.sample(range(2, 10**7), FILES)]
    written, ratios, memories = 0, [], []
    for count in COUNTS:
        with log.open("a") as file:
            for _ in range((count - written) // 100_000):
                file.writelines(rng.choices(ids, cum_weights=weights, k=100_000))
        written = count
        ours, theirs = [], []
        for _ in range(REPEATS):
            ours.append(bench.run("replay", instance, "--requests", log, "--policies=lru", "--format=json"))
            theirs.append(bench.execute(sys.executable, "-c", PEER, log, STORAGE).result)
        if ours[0].result["policies"][0]["hits"] != round(count * (1 - theirs[0]["miss_ratio"])):
            raise SystemExit("the hit counts differ")
        own, peer = min(it.seconds for it in ours), min(it["seconds"] for it in theirs)
        ratios.append(peer / own)
        memories.append(ours[0].megabytes)
        row(f"{count:,}", f"{own:.2f} s", f"{memories[-1]:.0f} MB", f"{peer:.2f} s", f"{ratios[-1]:.2f}")
    target("At least half as fast as libCacheSim", min(ratios) >= 0.5)
    target("Four times the requests take at most a tenth more memory", memories[1] <= 1.1 * memories[0])
