"""Figures by Matplotlib. Each function draws on `ax`, or else on a new figure, and returns the axes."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arrays as arrays
from ._arrays import Array
from ._instance import Instance
from ._results import Comparison, Outcome, Replay, Result, Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["comparison", "gap", "network", "replay", "study"]

_METRES_A_DEGREE = 111_195
#: Stations are labelled with their caches up to this many of them, and of files in each.
_LABELLED = (40, 3)


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def _text(text: str) -> str:
    """Users' text, which Matplotlib must not read as mathematics or hide from a legend."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def _marker(at: int) -> str:
    return "osD^v<>"[at % 7]


def _label(ax: Axes, x: str, y: str) -> None:
    ax.set_xlabel(x.replace("_", " ").capitalize())
    ax.set_ylabel(y.replace("_", " ").capitalize())
    ax.legend()


def _two_rows(count: int, height: float) -> Array:
    return np.column_stack([(np.arange(count) + 0.5) / max(count, 1), np.full(count, height)])


def network(instance: Instance, result: Result | None = None, *, ax: Axes | None = None) -> Axes:
    """The stations with their ranges, and the users. Without positions they stand in two rows.

    With a result, lines show who serves whom, a station's colour shows the share of its bandwidth in
    use (or its requests, if some bandwidth is unlimited), and its label shows its cache.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.patches import Ellipse

    ax = _axes(ax)
    sites, homes = instance.station_positions, instance.user_positions
    is_map = sites is not None and homes is not None
    if sites is None or homes is None:
        sites, homes = _two_rows(len(instance.stations), 1), _two_rows(len(instance.users), 0)
        links = arrays.read_entries(instance._native.links())
        pairs = np.stack([homes[links.rows], sites[links.columns]], axis=1)
        ax.add_collection(LineCollection(list(pairs), colors="0.8", linestyles=":", zorder=1))
        ax.margins(0.15)
        ax.set_axis_off()
    else:
        # On the globe a degree of longitude shrinks with the latitude.
        squeeze = np.cos(np.radians(np.nanmean(sites[:, 1]))) if instance.is_geographic else 1.0
        unit = _METRES_A_DEGREE if instance.is_geographic else 1
        for site, radius in zip(
            sites, [] if instance.ranges is None else instance.ranges / unit, strict=False
        ):
            ax.add_patch(Ellipse(site, 2 * radius / squeeze, 2 * radius, color="C0", alpha=0.08, linewidth=0))
        ax.set_aspect(1 / squeeze)
        ax.set_xlabel("Longitude" if instance.is_geographic else "x (m)")
        ax.set_ylabel("Latitude" if instance.is_geographic else "y (m)")
    ax.scatter(homes[:, 0], homes[:, 1], s=4 if is_map else 30, color="0.55", linewidths=0, zorder=2)
    marks = ax.scatter(
        sites[:, 0], sites[:, 1], s=110, marker="^", edgecolors="black", linewidths=0.6, zorder=4
    )
    labels = list(instance.stations)
    if result is not None:
        routing = result.routing
        served = np.unique(np.column_stack([routing["user"], routing["station"]]), axis=0)
        lines = np.stack([homes[served[:, 0]], sites[served[:, 1]]], axis=1)
        ax.add_collection(
            LineCollection(list(lines), colors="C0", linewidths=0.4 if is_map else 1.5, zorder=3)
        )
        sent = np.bincount(
            routing["station"], routing["requests"] * instance.sizes[routing["file"]], len(sites)
        )
        is_limited = bool(np.isfinite(instance.bandwidth).all())
        marks.set_array(
            sent / np.where(instance.bandwidth > 0, instance.bandwidth, 1) if is_limited else result.traffic
        )
        marks.set_clim(0, 1 if is_limited else None)
        ax.figure.colorbar(
            marks, ax=ax, label="Share of bandwidth in use" if is_limited else "Requests served"
        )
        if len(labels) <= _LABELLED[0]:
            cached = result._cached()
            caches = (cached.columns[cached.rows == at] for at in range(len(labels)))
            labels = [
                f"{label}: {_cache(instance, files)}" for label, files in zip(labels, caches, strict=True)
            ]
    _annotate(ax, labels, sites, 9)
    if not is_map:
        _annotate(ax, instance.users, homes, -14)
    ax.set_title(
        _text(instance.name if result is None else f"{instance.name}: cost {result.cost} by {result.method}")
    )
    return ax


def _annotate(ax: Axes, labels: Sequence[str], points: Array, rise: int) -> None:
    if len(labels) <= _LABELLED[0]:
        backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
        for label, point in zip(labels, points, strict=True):
            ax.annotate(
                _text(label),
                point,
                (0, rise),
                textcoords="offset points",
                ha="center",
                fontsize="small",
                bbox=backing,
                zorder=5,
            )


def _cache(instance: Instance, files: Array) -> str:
    if len(files) > _LABELLED[1]:
        return f"{len(files)} files"
    return ", ".join(instance.files[at] for at in files) or "empty"


def comparison(comparison: Comparison, *, ax: Axes | None = None) -> Axes:
    """A bar for each method's cost, beside the optimum or the range in which it lies."""
    ax = _axes(ax)
    rows = comparison.methods
    bars = ax.barh(range(len(rows)), [row["cost"] or 0 for row in rows], color="C0")
    labels = ["no solution" if row["cost"] is None else f"{row['cost']:,.10g}" for row in rows]
    ax.bar_label(bars, labels, padding=3)
    ax.set_yticks(range(len(rows)), [_text(row["method"]) for row in rows])
    optimum = vars(comparison).get("optimum") or comparison.exact["uhcmfl"] or {}
    lower, upper = optimum.get("lower_bound"), optimum.get("cost")
    if lower is not None and lower == upper:
        ax.axvline(lower, color="C3", linestyle="--", label="proven optimum")
    elif lower is not None and upper is not None:
        ax.axvspan(lower, upper, color="C3", alpha=0.25, label="range of the optimum")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    ax.yaxis.set_inverted(True)
    ax.margins(x=0.15)
    ax.set_xlabel("Cost")
    return ax


def study(study: Study, y: str = "cost", *, experiment: str | None = None, ax: Axes | None = None) -> Axes:
    """A curve for each method against the first parameter that varies, with 95% intervals over the seeds.

    Args:
        study: What `sweep` or `report` returned.
        y: A quantity that `study.summary()` has with an interval, such as "cost", "load" or "hit_ratio".
        experiment: Its name, where the study has several; the first by default.
        ax: Where to draw.
    """
    reader = csv.DictReader(io.StringIO(study._summary))
    rows, columns = list(reader), list(reader.fieldnames or [])
    quantities = [column.removesuffix("_low") for column in columns if column.endswith("_low")]
    experiments = list(dict.fromkeys(row["experiment"] for row in rows))
    if y not in quantities:
        raise ValueError(f"y is {y!r}; it must be one of {quantities}")
    if experiment not in (None, *experiments):
        raise ValueError(f"experiment is {experiment!r}; it must be one of {experiments}")
    # The mean stands before the two ends of its interval.
    measures = columns[columns.index(f"{y}_low") - 1 :][:3]
    rows = [row for row in rows if row["experiment"] == (experiment or experiments[0])]
    varied = [name for name in columns[1 : columns.index("method")] if rows and rows[0][name]]
    x, *others = varied or ["experiment"]
    curves: dict[str, list[dict[str, str]]] = {}
    for row in rows:
        curves.setdefault(", ".join([row["method"], *(f"{name} {row[name]}" for name in others)]), []).append(
            row
        )
    is_numeric = all(row[x].replace(".", "", 1).isdigit() for row in rows)
    ax = _axes(ax)
    for at, (label, points) in enumerate(curves.items()):
        if is_numeric:
            points.sort(key=lambda row: float(row[x]))
        xs = np.array([float(row[x]) if is_numeric else _text(row[x]) for row in points])
        mean, low, high = (np.array([float(row[name] or "nan") for row in points]) for name in measures)
        ax.errorbar(xs, mean, [mean - low, high - mean], marker=_marker(at), capsize=3, label=_text(label))
    _label(ax, x, y)
    return ax


def replay(replay: Replay, y: str = "hit_ratio", *, ax: Axes | None = None) -> Axes:
    """A curve for each policy: against the storage where there are several, and else against the period.

    `y` may also be "byte_hit_ratio", "cost" or "bytes_fetched".
    """
    if y not in replay.policies[0]:
        raise ValueError(f"y is {y!r}, which is no figure of a policy")
    is_by_storage = len({it.get("storage") for it in replay.policies}) > 1
    x = "storage" if is_by_storage else "period"
    curves: dict[str, list[dict[str, Any]]] = {}
    for it in replay.policies:
        curves.setdefault(it["policy"], []).extend([it] if is_by_storage else it["periods"])
    ax = _axes(ax)
    for at, (policy, points) in enumerate(curves.items()):
        xs, ys = np.array(sorted((it[x], it[y]) for it in points), float).reshape(-1, 2).T
        ax.plot(xs, ys, marker=_marker(at), label=_text(policy))
    ax.locator_params(axis="x", integer=not is_by_storage)
    _label(ax, x, y)
    return ax


def gap(*results: Outcome, ax: Axes | None = None) -> Axes:
    """(cost − lower bound) / cost against time, for each result of an exact method."""
    ax = _axes(ax)
    for result in results:
        history = result.history[np.isfinite(result.history["cost"])]
        if not len(history):
            raise ValueError(f"{result.method} proved no bound, so it has no gap")
        cost, bound = history["cost"], history["lower_bound"]
        percent = 100 * (cost - bound) / np.where(cost > 0, cost, 1)
        ax.step(
            history["seconds"], percent, where="post", marker=".", clip_on=False, label=_text(result.method)
        )
    ax.set_yscale("symlog", linthresh=0.01)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    ax.set_xlabel("Seconds")
    ax.set_ylabel("Gap (%)")
    ax.legend()
    return ax
