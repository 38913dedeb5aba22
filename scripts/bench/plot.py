"""Gap against time, with one panel for each race."""

import math
from pathlib import Path

from bench.race import Race

COLUMNS = 4
#: A gap of 0 has no place on a logarithmic axis, so a proof is drawn here, below any other gap.
PROVEN = 1e-6
TICKS = {1: "100%", 1e-2: "1%", 1e-4: "0.01%", PROVEN: "proven"}
SOLVERS = {"highs": ("HiGHS", "#e69f00"), "scip": ("SCIP", "#999999")}


def height(gap: float) -> float:
    return max(gap, 3 * PROVEN) if gap else PROVEN


def draw(races: dict[str, Race], path: Path) -> None:
    # Only now, since each later child's peak memory starts at this process's.
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    rows, columns = math.ceil(len(races) / COLUMNS), min(len(races), COLUMNS)
    figure = Figure(figsize=(2.6 * max(columns, 3), 1.9 * rows + 0.8), layout="constrained")
    lines = {}
    for place, (name, race) in enumerate(races.items(), start=1):
        panel = figure.add_subplot(rows, columns, place, xscale="log", yscale="log", title=name)
        for peer, history in race.peers.items():
            label, colour = SOLVERS[peer.solver]
            points = [it.seconds for it in history], [height(it.gap) for it in history]
            [lines[f"each model on {label}"]] = panel.step(*points, where="post", color=colour, linewidth=1)
        ours = sorted(race.ours.values())
        points = [it.seconds for it in ours], [height(it.gap) for it in ours]
        [lines["workbench"]] = panel.step(*points, "o-", where="post", color="#0072b2", markersize=3)
        panel.set(xlim=(0.003, 1.5 * race.limit), ylim=(PROVEN / 2, 2))
        panel.set_xticks([0.01, 0.1, 1, 10], ["0.01", "0.1", "1", "10"])
        panel.set_yticks(list(TICKS), list(TICKS.values()))
        panel.minorticks_off()
    figure.supxlabel("Seconds")
    figure.supylabel("Gap")
    figure.legend(lines.values(), lines.keys(), loc="outside upper center", ncols=3, frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "workbench"}):
        figure.savefig(path, metadata={"Date": None})
