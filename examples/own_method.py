#!/usr/bin/env python3
"""A method for `--external`: it reads an instance on standard input and prints a solution.

Each station caches the files most asked for in its range, and a user counts for less the more
stations cover it. There is no `routing`, so workbench routes the placement optimally.
"""

import json
import sys
from collections import defaultdict

instance = json.load(sys.stdin)
worth: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
for user in instance["users"]:
    for station in user["in_range"]:
        for file, count in user["requests"].items():
            worth[station][file] += count / len(user["in_range"])

cache = {}
for station in instance["stations"]:
    files = worth[station["id"]]
    cache[station["id"]] = sorted(files, key=files.__getitem__, reverse=True)[: station["storage"]]
json.dump({"cache": cache}, sys.stdout)
