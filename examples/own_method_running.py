#!/usr/bin/env python3
"""A method for `--external` with `--keep-running`: it starts once and answers one instance a line.

Each station caches the files most asked for in its range. There is no `routing`, so workbench routes
the placement optimally.
"""

import json
import sys
from collections import Counter

for line in sys.stdin:
    instance = json.loads(line)["instance"]  # beside it: "seed", "time_limit" and "start"
    demand: dict[str, Counter[str]] = {station["id"]: Counter() for station in instance["stations"]}
    for user in instance["users"]:
        for station in user["in_range"]:
            demand[station].update(user["requests"])

    cache = {}
    for station in instance["stations"]:
        cache[station["id"]] = [file for file, _ in demand[station["id"]].most_common(station["storage"])]
    print(json.dumps({"cache": cache}), flush=True)
