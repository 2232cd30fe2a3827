"""The page of each `microhrv analyze` subcommand. `name` is the recording's."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from microhrv_host.analysis._canvas import BLUE, GREEN, GREY, ORANGE, Canvas, text
from microhrv_host.analysis._marks import Stretch
from microhrv_host.analysis.bandwidth import Study
from microhrv_host.analysis.beats import Beats
from microhrv_host.analysis.breathing import Breathing
from microhrv_host.analysis.spectra import Balance, Spectra
from microhrv_host.analysis.wavelet import Rsa
from microhrv_host.reference.autoregression import HF_HZ, LF_HZ

_METHODS = {
    "rihr": ("RIHR", GREY),
    "sihr": ("SIHR", GREEN),
    "dcsi": ("DCSI", ORANGE),
    "blend": ("Blend", BLUE),
}
_ECG_SHOWN_S = 240  # averaging would flatten the R waves, so the rest is left out
_FIRST_VIEW_S = 60
_RIDGE_SHOWN_S = 1800  # over longer, the line would cover the picture


def _intervals(canvas: Canvas, beats: Beats) -> None:
    """In the first panel, with the line broken at each hole."""
    holes = np.cumsum([len(chain) - 1 for chain in beats.chains()], dtype=int)[:-1]
    times = np.insert(beats.times_s, holes, beats.times_s[holes])
    canvas.line(1, times, np.insert(beats.intervals_ms, holes, np.nan))


def _open_at(canvas: Canvas, start_s: float, end_s: float) -> str:
    """Show the first minute, where a whole recording would be a blur. Gives the words that say so."""
    if end_s - start_s <= _FIRST_VIEW_S:
        return ""
    canvas.figure.update_xaxes(range=[start_s, start_s + _FIRST_VIEW_S])
    return " The page opens on the first minute; double-click for all of it."


def peaks(name: str, samples: NDArray, rate_hz: int, table: dict[str, NDArray]) -> str:
    canvas = Canvas(["ECG (counts)", "Interval (ms)", "R-S level (counts)"])
    times = table["time_s"]
    shown = samples[: _ECG_SHOWN_S * rate_hz]
    marked = times[times < _ECG_SHOWN_S]
    canvas.line(1, np.arange(len(shown)) / rate_hz, shown, "ECG")
    canvas.line(1, marked, samples[np.rint(marked * rate_hz).astype(int)], "R peak", ORANGE, dots=True)
    canvas.line(2, times, table["rr_ms"])
    canvas.line(3, times, table["rs_level"])
    words = "Each dot should sit on top of an R wave. If the R waves point down, give --invert."
    if len(shown) < len(samples):
        words += f" Only the ECG's first {_ECG_SHOWN_S} s are drawn."
    return canvas.page(f"R peaks: {name}", words + _open_at(canvas, 0, len(samples) / rate_hz))


def breathing(name: str, levels: Breathing, intervals: Breathing) -> str:
    canvas = Canvas(["R-S level, 0.1-0.45 Hz", "Breaths/min"])
    canvas.line(1, levels.times_s, levels.wave)
    canvas.line(2, levels.times_s, levels.per_min, "R-S level, instantaneous", GREY)
    canvas.line(2, intervals.times_s, intervals.smoothed_per_min, "Intervals, median of 32 s", ORANGE)
    canvas.line(2, levels.times_s, levels.smoothed_per_min, "R-S level, median of 32 s")
    canvas.figure.update_yaxes(range=[0, 35], row=2)
    words = "Each swing of the R-S level is a breath. The method can only give 6 to 27 breaths a minute."
    return canvas.page(f"Breathing from the ECG: {name}", words)


def rate(name: str, times_s: NDArray, series: dict[str, NDArray]) -> str:
    canvas = Canvas(["Heart rate (bpm)"])
    for method, values in series.items():
        canvas.line(1, times_s, values, *_METHODS[method])
    start = float(times_s[np.isfinite(series["rihr"]).argmax()])
    first = series["rihr"][(times_s >= start) & (times_s <= start + _FIRST_VIEW_S)]
    canvas.figure.update_yaxes(range=[np.nanmin(first) - 3, np.nanmax(first) + 3])
    words = "Four ways to fill in the rate between beats. None reaches across a rejected beat."
    return canvas.page(f"Heart rate between beats: {name}", words + _open_at(canvas, start, times_s[-1]))


def bandwidth(case: str, study: Study) -> str:
    canvas = Canvas(["Power over the true power", "Bandwidth (Hz)"], shared=None)
    for method, style in _METHODS.items():
        canvas.line(1, study.frequencies_hz, study.gain(method), *style)
    canvas.figure.add_hrect(0.9, 1.1, fillcolor=GREY, opacity=0.2, line_width=0, row=1, col=1)
    weights = np.linspace(0, 1, 101)
    canvas.line(2, weights, np.array([study.bandwidth("blend", weight) for weight in weights]))
    canvas.figure.update_xaxes(title_text="Frequency (Hz)", row=1)
    canvas.figure.update_xaxes(title_text="DCSI's share in the blend", row=2)
    canvas.figure.update_layout(height=700)
    words = "A method's effective bandwidth ends where its curve first leaves the grey band of 10 %."
    return canvas.page(f"Effective bandwidth: {case}", words)


def wavelet(name: str, beats: Beats, rsa: Rsa) -> str:
    canvas = Canvas(["Interval (ms)", "Frequency (Hz)", "RSA power"])
    _intervals(canvas, beats)
    canvas.picture(2, rsa.times_s, rsa.frequencies_hz, np.sqrt(rsa.spectrum), "|W|")
    canvas.line(2, rsa.times_s, rsa.frequency_hz, "RSA frequency", ORANGE)
    canvas.line(3, rsa.times_s, rsa.power)
    canvas.figure.update_yaxes(range=[0.145, 0.405], row=2)
    canvas.figure.update_yaxes(rangemode="tozero", row=3)
    words = (
        "The dark ridge is breathing, and 0.25 Hz is 15 breaths a minute. A peak on the lower edge is a"
        " slower wave, which need not be breathing. Blank means too few usable beats."
    )
    if beats.duration_s > _RIDGE_SHOWN_S:
        canvas.figure.update_traces(visible="legendonly", selector={"name": "RSA frequency"})
        words += " Zoom in, and click the legend to draw the RSA frequency."
    return canvas.page(f"RSA by wavelet: {name}", words)


def stretches(name: str, beats: Beats, marks: list[Stretch], table: dict[str, Any]) -> str:
    panels = {"lf_hf": "LF/HF", "cv": "CV"}
    if any(math.isfinite(mark.rating) for mark in marks):
        panels["rating"] = "Rating (1 is relaxed)"
    canvas = Canvas(["Interval (ms)", *panels.values()], shared=None)
    figure = canvas.figure
    _intervals(canvas, beats)
    labels = [text(mark.name) for mark in marks]
    places = list(range(len(marks)))
    colours = [(BLUE, ORANGE, GREEN)[place % 3] for place in places]
    figure.update_layout(
        shapes=[
            {"type": "rect", "x0": mark.start_s, "x1": mark.end_s, "y0": 0, "y1": 1, "yref": "y domain"}
            | {"fillcolor": colour, "opacity": 0.12, "line": {"width": 0}}
            for mark, colour in zip(marks, colours, strict=True)
        ],
        annotations=[
            {"text": label, "x": (mark.start_s + mark.end_s) / 2, "y": 1, "yref": "y domain"}
            | {"yanchor": "bottom", "showarrow": False}
            for mark, label in zip(marks, labels, strict=True)
        ],
    )
    figure.update_xaxes(title_text="Time (s)", row=1)
    for row, key in enumerate(panels, 2):
        values = [f"{value:.3g}" if math.isfinite(value) else "" for value in table[key]]
        bars = go.Bar(x=places, y=table[key], text=values, marker_color=colours, name="", showlegend=False)
        figure.add_trace(bars.update(width=0.5), row, 1)
        figure.update_xaxes(tickvals=places, ticktext=labels, range=[-0.5, len(marks) - 0.5], row=row)
        if key == "rating":
            figure.update_yaxes(range=[0, 1], row=row)
    words = (
        "LF/HF is the power of slow waves over that of breathing waves. CV is the intervals' relative spread."
    )
    return canvas.page(f"Marked stretches: {name}", words)


def spectrum(name: str, spectra: Spectra, mean: NDArray) -> str:
    canvas = Canvas(["Mean density (ms²/Hz)", "Frequency (Hz)"], shared=None)
    canvas.line(1, spectra.frequencies_hz, mean)
    for label, band, colour in (("LF", LF_HZ, ORANGE), ("HF", HF_HZ, GREEN)):
        canvas.figure.add_vrect(
            *band, annotation_text=label, fillcolor=colour, opacity=0.12, line_width=0, row=1, col=1
        )
    canvas.picture(
        2, spectra.end_s, spectra.frequencies_hz[::2], np.log10(spectra.density[::2]), "log₁₀ ms²/Hz"
    )
    canvas.figure.update_yaxes(type="log", dtick=1, row=1)
    canvas.figure.update_xaxes(title_text="Frequency (Hz)", row=1)
    canvas.figure.update_xaxes(title_text="End of the window (s)", row=2)
    canvas.figure.update_layout(height=760)
    return canvas.page(
        f"Autoregressive spectrum: {name}", "Above is the mean of the windows, and below each one."
    )


def balance(name: str, whole: Balance) -> str:
    canvas = Canvas(["Balance (SD)", "Power (ms²)"], shared="End of the window (s)")
    colours = np.where(whole.balance > 0, GREEN, GREY).tolist()
    bars = go.Bar(x=whole.end_s, y=whole.balance, marker={"color": colours, "line": {"width": 0}})
    canvas.figure.add_trace(bars.update(name="Balance", showlegend=False), 1, 1)
    canvas.line(2, whole.end_s, whole.lf, "LF", ORANGE)
    canvas.line(2, whole.end_s, whole.hf, "HF")
    canvas.figure.update_yaxes(type="log", dtick=1, row=2)
    words = "Above zero is more parasympathetic than this recording's average, and below is more sympathetic."
    return canvas.page(f"Autonomic balance: {name}", words)
