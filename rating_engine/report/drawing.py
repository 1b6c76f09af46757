"""Plotly figures as plain dictionaries, in one style. Every text is escaped on its way in."""

import html
import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rating_engine.report import formats

Figure = dict[str, Any]
Trace = dict[str, Any]

# Okabe and Ito's palette for colour-blind readers. Series differ in dash and marker too, for print.
BLUE, ORANGE, SKY = "#0072B2", "#D55E00", "#56B4E9"
_COLOURS = (BLUE, ORANGE, "#009E73", "#CC79A7", "#E69F00", SKY)
INK, GREY, _BARS, _GRID = "#1f2933", "#7b8794", "#c3ccd5", "#e9edf1"
_DASHES = ("solid", "dash", "dashdot", "dot", "longdash")
_MARKERS = ("circle", "diamond", "square", "triangle-up", "x", "triangle-down", "cross")

# Levels that fit side by side in a chart of half the page's width, and in one of its whole width.
NARROW_LEVELS, WIDE_LEVELS = 12, 50
_LABEL_CHARACTERS = 36

# The standard errors on each side of a 95% interval.
Z_95 = 1.959964

LOG_AXIS = {"type": "log", "minorloglabels": "complete", "hoverformat": ",.4~r"}
SHARE_AXIS = {"tickformat": ".1~%", "hoverformat": ".1%", "rangemode": "tozero"}


def plain(text: object) -> str:
    """Text that plotly shows as it is: not as tags, a %{template} or $LaTeX$."""
    return html.escape(str(text), quote=False).replace("{", "&#123;").replace("$", "&#36;")


def numbers(values: Iterable[Any]) -> list[float | None]:
    """Seven digits are more than a chart shows, and JSON has no NaN."""
    floats = (math.nan if pd.isna(value) else float(value) for value in values)
    return [float(f"{value:.7g}") if math.isfinite(value) else None for value in floats]


def labels(values: Iterable[Any]) -> list[str]:
    return [plain(text) for text in formats.text(list(values))]


def line(name: str, x: pd.Series, y: Iterable[Any], style: int = 0, *, dots: bool = True) -> Trace:
    """`style` numbers the series of a chart."""
    colour = _COLOURS[style % len(_COLOURS)]
    return _series(name, x, y) | {
        "mode": "lines+markers" if dots else "lines",
        "line": {"color": colour, "width": 2, "dash": _DASHES[style % len(_DASHES)]},
        "marker": {"color": colour, "size": 7, "symbol": _MARKERS[style % len(_MARKERS)]},
    }


def points(name: str, x: pd.Series, y: Iterable[Any], style: int = 0) -> Trace:
    return line(name, x, y, style) | {"mode": "markers"}


def observed(x: pd.Series, y: Iterable[Any], name: str = "Observed") -> Trace:
    """What happened is always a ring, so that a prediction shows through it."""
    marker = {"color": INK, "size": 10, "symbol": "circle-open", "line": {"width": 1.5}}
    return _series(name, x, y) | {"mode": "markers", "marker": marker}


def cloud(name: str, x: pd.Series, y: pd.Series, about: pd.Series, style: int = 0) -> Trace:
    """Many points, each of which names itself on hover."""
    trace = points(name, x, y, style)
    trace["marker"] |= {"size": 5, "opacity": 0.6}
    notes = [_wrapped(note, 60, 400) for note in about]
    return trace | {"text": notes, "hovertemplate": "%{text}<br>%{x}, %{y}<extra></extra>"}


def bars(name: str, x: pd.Series, y: Iterable[Any], colour: str | list[str] = _BARS) -> Trace:
    return _series(name, x, y) | {"type": "bar", "marker": {"color": colour}}


def signed_colours(values: Iterable[float]) -> list[str]:
    return [ORANGE if value > 0 else BLUE if value < 0 else GREY for value in values]


def whiskers(trace: Trace, lower: Iterable[Any], upper: Iterable[Any]) -> Trace:
    """The trace with an interval through each point."""
    middle, low, high = (np.array(v, float) for v in (trace["y"], numbers(lower), numbers(upper)))
    shown = f".{formats.decimals(middle)}f"
    notes = [
        f" ({a:,{shown}} to {b:,{shown}})" if b > a else "" for a, b in zip(low, high, strict=True)
    ]
    error = {"array": numbers(high - middle), "arrayminus": numbers(middle - low)}
    return trace | {
        "error_y": error | {"color": trace["marker"]["color"], "thickness": 1.2, "width": 3},
        "text": notes,
        "hovertemplate": "%{y}%{text}",
    }


def band(name: str, x: pd.Series, lower: Iterable[Any], upper: Iterable[Any]) -> list[Trace]:
    edge = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    fill = {"fill": "tonexty", "fillcolor": "rgba(0,114,178,0.16)", "legendrank": 2000}
    grouped = {"legendgroup": "band"}
    return [
        _series(name, x, lower) | edge | grouped | {"showlegend": False},
        _series(name, x, upper) | edge | grouped | fill,
    ]


def figure(
    traces: Sequence[Trace],
    x: str,
    y: str,
    *,
    rule: float | None = None,
    x_axis: dict[str, Any] | None = None,
    y_axis: dict[str, Any] | None = None,
    hover: str = "x unified",
) -> Figure:
    """`x` and `y` title the axes, and `rule` is the height of a line to measure from."""
    heights = [value for trace in traces for value in trace["y"] if isinstance(value, float)]
    shown = f",.{formats.decimals(heights)}f"
    layout = {
        "template": {},
        "height": 320,
        "margin": {"l": 58, "r": 14, "t": 30, "b": 44},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hovermode": hover,
        "hoverlabel": {"namelength": -1},
        "dragmode": False,
        "showlegend": sum(trace.get("showlegend", True) for trace in traces) > 1,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"}
        | {"traceorder": "normal"},
        "xaxis": axis(x) | {"showgrid": False, "showline": True} | (x_axis or {}),
        "yaxis": axis(y) | {"hoverformat": shown} | (y_axis or {}),
    }
    if rule is not None:
        across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": rule, "y1": rule}
        layout["shapes"] = [across | {"line": {"color": INK, "width": 1, "dash": "dot"}}]
    return {"data": list(traces), "layout": layout}


def by_level(
    traces: Sequence[Trace],
    levels: pd.Series,
    x: str,
    y: str,
    *,
    weights: tuple[str, pd.Series] | None = None,
    wide: bool = False,
    **options: Any,
) -> Figure:
    """Levels in the order given. `weights` go under them as bars, on an axis of their own."""
    drawn = figure(traces, x, y, x_axis=level_axis(levels, 830 if wide else 370), **options)
    layout = drawn["layout"]
    if layout["xaxis"]["tickangle"]:
        longest = max(map(len, formats.text(list(levels))))
        layout["height"] += 5 * min(longest, _LABEL_CHARACTERS)
    if weights is not None and weights[1].notna().any():
        name, sizes = weights
        under = bars(name, levels, sizes) | {"yaxis": "y2", "showlegend": False}
        drawn["data"].append(under)
        layout["height"] += 60
        layout["hoversubplots"] = "axis"
        layout["xaxis"]["anchor"] = "y2"
        layout["yaxis"]["domain"] = [0.3, 1]
        layout["yaxis2"] = axis(name) | {"domain": [0, 0.22], "nticks": 3, "hoverformat": ",.0f"}
        layout["yaxis2"] |= {"tickformat": "~s" if sizes.max() >= 10 else ""}
        layout["yaxis2"]["title"]["text"] = plain(name).replace(" (", "<br>(")
    return drawn


def axis(title: str) -> dict[str, Any]:
    return {
        "title": {"text": _wrapped(title, 48, 96), "font": {"size": 12}, "standoff": 8},
        "automargin": True,
        "gridcolor": _GRID,
        "linecolor": GREY,
        "ticklabelstandoff": 3,
        "zeroline": False,
        "exponentformat": "none",
        "separatethousands": True,
    }


def level_axis(levels: Iterable[Any], pixels: int) -> dict[str, Any]:
    """Labels wrap while their words fit the room that each has, and slant when they do not."""
    texts = formats.text(list(levels))
    room = max(int(pixels / len(texts) / 7), 1)
    wrapped = [_lines(text, room) for text in texts]
    fits = all(len(lines) <= 4 and all(len(one) <= room for one in lines) for lines in wrapped)
    step = math.ceil(len(texts) / WIDE_LEVELS)
    return {
        "type": "category",
        "categoryorder": "array",
        "categoryarray": labels(texts),
        "tickvals": labels(texts)[::step],
        "ticktext": [
            _wrapped(text, room, 4 * room + 3) if fits else _wrapped(text) for text in texts
        ][::step],
        "tickangle": 0 if fits else -45 if pixels / len(texts) > 26 else -90,
        "range": [-0.6, len(texts) - 0.4],
    }


def whole_numbers(values: pd.Series) -> dict[str, Any]:
    """An axis of steps, years or classes, which has no tick between two of them."""
    first, last = int(values.min()), int(values.max())
    step = next(s for s in (1, 2, 5, 10, 20, 50, 100, last) if last - first <= 15 * s)
    return {"tickformat": "d", "tickvals": [n for n in range(first, last + 1) if n % step == 0]}


def span(*series: pd.Series, limits: Sequence[pd.Series] = ()) -> dict[str, Any]:
    """An axis over the series, which a thin level's wide limits stretch only so far."""
    values = [v for some in series for v in numbers(some) if v is not None]
    if not values:
        return {}
    low, high = min(values), max(values)
    reach = max(high - low, 0.4 * abs(high)) / 2 or 1
    values += [v for some in limits for v in numbers(some) if v is not None]
    low, high = max(min(values), low - reach), min(max(values), high + reach)
    margin = 0.08 * (high - low or reach)
    return {"range": [low - margin, high + margin]}


def _series(name: str, x: pd.Series, y: Iterable[Any]) -> Trace:
    across = numbers(x) if pd.api.types.is_numeric_dtype(x) else labels(x)
    return {"type": "scatter", "name": _wrapped(name, 48, 48), "x": across, "y": numbers(y)}


def _wrapped(text: str, width: int = _LABEL_CHARACTERS, most: int = _LABEL_CHARACTERS) -> str:
    short = text if len(text) <= most else f"{text[: most - 1]}…"
    return "<br>".join(map(plain, _lines(short, width)))


def _lines(text: str, width: int) -> list[str]:
    is_band = text.startswith("[") and text.endswith(")")
    return [text] if is_band else textwrap.wrap(text, width, break_long_words=False)
