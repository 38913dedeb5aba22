#!/usr/bin/env python3
"""A method for `--external`: it reads an instance on standard input and prints a solution.

Each station caches the files most asked for in its range, and a user counts for less the more
stations cover it. There is no `routing`, so workbench routes the placement optimally.
"""

import json
import sys
from collections import defaultdict
from decimal import Decimal

instance = json.load(sys.stdin, parse_float=Decimal)
worth: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
for user in instance["users"]:
    for station in user["in_range"]:
        for file, count in user["requests"].items():
            worth[station][file] += float(count) / len(user["in_range"])

# In format 2, a file may have a size of its own.
listed = instance["files"] if isinstance(instance["files"], list) else []
sizes = {file["id"]: file["size"] for file in listed if isinstance(file, dict) and "size" in file}

cache: dict[str, list[str]] = defaultdict(list)
for station in instance["stations"]:
    files, room = worth[station["id"]], station["storage"]
    for file in sorted(files, key=files.__getitem__, reverse=True):
        size = sizes.get(file, instance.get("file_size", 1))
        if size <= room:
            cache[station["id"]].append(file)
            room -= size
json.dump({"cache": cache}, sys.stdout)
