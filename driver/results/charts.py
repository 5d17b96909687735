"""Charts drawn as SVG, without pyplot's global state or a display."""

import io
from itertools import cycle

import numpy as np

from .findings import Chart

# Okabe and Ito's colours, which stay distinct to the colour-blind.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c")
_STYLES = {"line": "-", "points": "o", "line and points": "o-"}


def _literal(text: str) -> str:
    """Between dollar signs matplotlib would read mathematics."""
    return text.replace("$", r"\$")


def draw(chart: Chart) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"font.size": 9.5, "svg.hashsalt": "hoopline", "axes.formatter.useoffset": False}):
        figure = Figure(figsize=(5.4, 3.6), layout="constrained")
        axes = figure.subplots()
        colours = cycle(_COLOURS)
        for series in chart.series:
            label = _literal(series.label)
            if series.style == "guide":
                axes.plot(series.x, series.y, "--", color="#555555", linewidth=1, label=label)
                continue
            colour = next(colours)
            if series.style == "bars":
                axes.bar(
                    series.x,
                    series.y,
                    np.diff(series.x).min(initial=np.ptp(series.x) or 1),
                    color=colour,
                    alpha=0.35,
                    label=label,
                )
            elif series.style != "band":
                axes.plot(
                    series.x, series.y, _STYLES[series.style], color=colour, linewidth=1.4, markersize=3.5, label=label
                )
            if series.band is not None:
                axes.fill_between(
                    series.x,
                    *series.band,
                    color=colour,
                    linewidth=0,
                    **({"label": label} if series.style == "band" else {"alpha": 0.2}),
                )
        axes.set(xlabel=_literal(chart.x_label), ylabel=_literal(chart.y_label))
        axes.set_title(_literal(chart.title), loc="left", fontsize=10.5, fontweight="bold")
        if chart.log_x:
            axes.set_xscale("log")
        if chart.log_y and any((series.y > 0).any() for series in chart.series):
            axes.set_yscale("log")
        if chart.reverse_x:
            axes.invert_xaxis()
        if chart.x_limits:
            axes.set_xlim(chart.x_limits)
        if chart.y_limits:
            axes.set_ylim(chart.y_limits)
        axes.grid(color="#e4e4e4", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        if labelled := sum(bool(series.label) for series in chart.series):
            figure.legend(loc="outside lower center", ncols=min(labelled, 3), frameon=False, fontsize=8.5)
        image = io.BytesIO()
        figure.savefig(image, format="svg", metadata={"Date": None})
    return image.getvalue()
