"""Stacked plotly panels, as one page that works offline."""

import html
import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray
from plotly.subplots import make_subplots

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#9aa3ab"

# Beyond these a browser grows slow, so neighbours are averaged.
_MOST_POINTS = 150_000
_MOST_COLUMNS = 3000

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<body style="font-family: system-ui, sans-serif; color: #222; max-width: 75rem; margin: 1rem auto">
<h1 style="font-size: 1.3rem; margin: 0 1rem; overflow-wrap: anywhere">{title}</h1>
<p style="margin: 0.5rem 1rem">{words}</p>
{plot}
</body>
</html>
"""


def text(words: str) -> str:
    """A user's words for a label, where plotly would read tags and entities."""
    return html.escape(words, quote=False)


class Canvas:
    """A panel for each label, numbered from 1. With `shared`, they have one x axis, of that title."""

    def __init__(self, labels: Sequence[str], shared: str | None = "Time (s)") -> None:
        rows = len(labels)
        self.figure = make_subplots(
            rows, shared_xaxes=bool(shared), vertical_spacing=(0.12 if shared else 0.3) / rows
        )
        self._averaged = False
        self.figure.update_layout(
            template="plotly_white",
            height=max(480, min(260 * rows, 900)),
            margin={"t": 40, "r": 20},
            legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
        )
        for row, label in enumerate(labels, 1):
            self.figure.update_yaxes(title_text=label, row=row)
        self.figure.update_xaxes(title_text=shared, row=rows)

    def line(
        self, row: int, x: NDArray, y: NDArray, name: str = "", colour: str = BLUE, dots: bool = False
    ) -> None:
        trace = go.Scatter(
            x=self._thin(x, _MOST_POINTS),
            y=self._thin(y, _MOST_POINTS).astype(np.float32),
            name=name,
            showlegend=bool(name),
            mode="markers" if dots else "lines",
            line={"color": colour, "width": 1.3},
            marker={"color": colour, "size": 6},
        )
        self.figure.add_trace(trace, row, 1)

    def picture(self, row: int, x: NDArray, y: NDArray, z: NDArray, unit: str) -> None:
        """`z` has a row for each y. Its colours leave out the top 1 %, so that a burst hides nothing."""
        low, high = self.figure.get_subplot(row, 1).yaxis.domain
        z = self._thin(z, _MOST_COLUMNS).astype(np.float32)
        known = z[np.isfinite(z)]
        trace = go.Heatmap(
            x=self._thin(x, _MOST_COLUMNS),
            y=y,
            z=z,
            name=unit,
            zmin=float(known.min()),
            zmax=float(np.percentile(known, 99)),
            colorscale="Blues",
            colorbar={"title": {"text": unit, "side": "right"}, "y": (low + high) / 2, "len": high - low},
        )
        self.figure.add_trace(trace, row, 1)

    def page(self, title: str, words: str) -> str:
        if self._averaged:
            words += " The recording is long, so neighbouring points are averaged here; the CSV has them all."
        plot = self.figure.to_html(full_html=False, include_plotlyjs=True, config={"displaylogo": False})
        page = _PAGE.format(title=html.escape(title), words=html.escape(words), plot=plot)
        # A file's name may hold bytes that are no text.
        return page.encode(errors="replace").decode()

    def _thin(self, values: NDArray, most: int) -> NDArray:
        count = values.shape[-1]
        if count <= most:
            return values
        self._averaged = True
        starts = np.arange(0, count, math.ceil(count / most))
        known = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            return np.add.reduceat(np.where(known, values, 0), starts, -1) / np.add.reduceat(
                known, starts, -1
            )
