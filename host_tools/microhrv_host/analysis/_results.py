"""What each `microhrv analyze` subcommand computes: a table, notes and a picture."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microhrv_host.analysis import _plots as plots
from microhrv_host.analysis import rates
from microhrv_host.analysis._marks import marked
from microhrv_host.analysis._series import grid
from microhrv_host.analysis.bandwidth import METHODS, PUBLISHED_HZ, bandwidth_study
from microhrv_host.analysis.beats import Beats
from microhrv_host.analysis.breathing import breathing_rate
from microhrv_host.analysis.hilbert import r_peaks, rs_levels
from microhrv_host.analysis.spectra import ar_spectra, whole_balance
from microhrv_host.analysis.stretches import SHORTEST_S, fft_indices
from microhrv_host.analysis.wavelet import wavelet_rsa
from microhrv_host.errors import UserError
from microhrv_host.recording import Gap, Recording, Samples
from microhrv_host.settings import Settings

_PUBLISHED_CASE = (72, 0.1, 1)  # bpm, CV and alpha
_SHORTEST_RR_MS = 250
_LONGEST_RR_MS = 2500


class Result(NamedTuple):
    columns: dict[str, Any]  # equally long arrays or lists, by heading
    notes: list[str]
    draw: Callable[[], str]  # gives a page of HTML

    def rows(self) -> Iterator[list[object]]:
        # Times keep their ms however long the recording is.
        forms = [".3f" if name.endswith("_s") else ".6g" for name in self.columns]
        for row in zip(*self.columns.values(), strict=True):
            yield list(map(_cell, row, forms))


def _cell(value: str | float, form: str) -> str | None:
    if isinstance(value, str):
        return value
    return format(value, form) if math.isfinite(value) else None


def _need(values: NDArray, what: str) -> None:
    if not np.isfinite(values).any():
        raise UserError(f"there is nothing to report: this method needs {what}")


def _ecg(recording: Recording, invert: bool) -> tuple[NDArray, int, dict[str, NDArray]]:
    """The samples with NaN in their gaps, their rate, and the table of R peaks."""
    if recording.signal != "ecg" or not recording.rate:
        held = "a pulse wave" if recording.rate else "intervals"
        raise UserError(f"this method needs an ECG waveform, and the file was read as {held}; see --signal")
    parts: list[NDArray] = [np.empty(0)]
    lost_ms = lost = 0
    for event in recording.events:
        if isinstance(event, Samples):
            parts.append(np.asarray(event.values))
        elif isinstance(event, Gap):
            lost_ms += event.ms
            parts.append(np.full(lost_ms * recording.rate // 1000 - lost, np.nan))
            lost += len(parts[-1])
    samples = np.concatenate(parts) * (-1 if invert else 1)
    at = r_peaks(samples, recording.rate)
    _need(at, "R peaks, and found none")
    missing = np.flatnonzero(np.isnan(samples)).searchsorted(at)
    intervals = np.diff(at, prepend=np.nan) * 1000 / recording.rate
    intervals[1:][np.diff(missing) > 0] = np.nan
    levels = rs_levels(samples, recording.rate, at)
    return samples, recording.rate, {"time_s": at / recording.rate, "rr_ms": intervals, "rs_level": levels}


def _peak_notes(table: dict[str, NDArray]) -> list[str]:
    intervals = table["rr_ms"][np.isfinite(table["rr_ms"])]
    notes = [f"{len(table['time_s']):,} R peaks"]
    # The method has no gate, so the user must hear when it has plainly gone wrong.
    changes = np.abs(np.diff(intervals)) > 0.3 * intervals[1:]
    odd = changes | (intervals[1:] < _SHORTEST_RR_MS) | (intervals[1:] > _LONGEST_RR_MS)
    if odd.any() and odd.mean() > 0.1:
        notes.append(f"{odd.mean():.0%} of the intervals are implausible: look at `analyze peaks --plot`")
    return notes


def peaks(recording: Recording, invert: bool) -> Result:
    samples, rate_hz, table = _ecg(recording, invert)
    return Result(table, _peak_notes(table), lambda: plots.peaks(recording.name, samples, rate_hz, table))


def breathing(recording: Recording, invert: bool) -> Result:
    table = _ecg(recording, invert)[2]
    levels, intervals = (breathing_rate(table["time_s"], table[name]) for name in ("rs_level", "rr_ms"))
    _need(levels.per_min, "30 s of unbroken beats whose height varies")
    columns = {
        "time_s": levels.times_s,
        "rs_per_min": levels.per_min,
        "rs_smoothed_per_min": levels.smoothed_per_min,
        "rr_per_min": intervals.per_min,
        "rr_smoothed_per_min": intervals.smoothed_per_min,
    }
    notes = [*_peak_notes(table), f"median from R-S levels: {np.nanmedian(levels.per_min):.1f} breaths/min"]
    return Result(columns, notes, lambda: plots.breathing(recording.name, levels, intervals))


def rate(recording: Recording, settings: Settings, weight: float) -> Result:
    beats = Beats.from_recording(recording, settings)
    times = grid(0, beats.duration_s, rates.RATE_HZ)
    series = {name: np.full(len(times), np.nan) for name in METHODS}
    for chain in beats.chains():
        if len(chain) >= rates.FEWEST_BEATS:
            inside = slice(times.searchsorted(chain[0]), times.searchsorted(chain[-1], "right"))
            for method in (rates.rihr, rates.sihr, rates.dcsi):
                series[method.__name__][inside] = method(chain, times[inside])
            series["blend"][inside] = rates.blend(chain, times[inside], weight)
    _need(series["blend"], "3 usable beats in a row")
    columns = {"time_s": times} | {f"{name}_bpm": values for name, values in series.items()}
    return Result(columns, [], lambda: plots.rate(recording.name, times, series))


def bandwidth(bpm: float, cv: float, alpha: float, runs: int, seed: int) -> Result:
    try:
        study = bandwidth_study(bpm, cv, alpha, runs, seed)
    except ValueError as error:
        raise UserError(f"--{error}") from None
    published = PUBLISHED_HZ if (bpm, cv, alpha) == _PUBLISHED_CASE else {}
    cases = [(method, method, 0.5 if method == "blend" else math.nan) for method in METHODS]
    cases.append(("widest blend in power", "blend", study.widest_weight()))
    cases.append(("widest blend in amplitude", "blend", study.widest_weight(amplitude=True)))
    columns = {
        "method": [label for label, _, _ in cases],
        "dcsi_weight": [weight for _, _, weight in cases],
        "power_hz": [study.bandwidth(method, weight) for _, method, weight in cases],
        "amplitude_hz": [study.bandwidth(method, weight, amplitude=True) for _, method, weight in cases],
        "published_hz": [published.get(label, math.nan) for label, _, _ in cases],
    }
    notes = [
        f"{method.upper()} differs from the published {width:.2f} Hz by"
        f" {study.bandwidth(method) - width:+.2f} in power and"
        f" {study.bandwidth(method, amplitude=True) - width:+.2f} in amplitude"
        for method, width in published.items()
        if study.bandwidth(method) != width
    ]
    case = f"{bpm:g} bpm, CV {cv:g}, alpha {alpha:g}, {runs} runs"
    return Result(columns, notes, lambda: plots.bandwidth(case, study))


def wavelet(recording: Recording, settings: Settings) -> Result:
    beats = Beats.from_recording(recording, settings)
    rsa = wavelet_rsa(beats)
    _need(rsa.power, "30 s of usable beats with no hole of more than 4 s")
    columns = {"time_s": rsa.times_s, "frequency_hz": rsa.frequency_hz, "power": rsa.power}
    return Result(columns, [], lambda: plots.wavelet(recording.name, beats, rsa))


def stretches(
    recording: Recording, settings: Settings, spans: Sequence[str], ratings: Sequence[str]
) -> Result:
    beats = Beats.from_recording(recording, settings)
    marks = marked(beats, spans, ratings)
    found = [fft_indices(beats, mark.start_s, mark.end_s) for mark in marks]
    columns: dict[str, Any] = {
        "stretch": [mark.name for mark in marks],
        "start_s": [mark.start_s for mark in marks],
        "end_s": [mark.end_s for mark in marks],
        "coverage": [beats.coverage(mark.start_s, mark.end_s) for mark in marks],
    }
    for name in ("mean_hr", "lf_sum", "hf_sum", "lf_ms2", "hf_ms2", "lf_hf", "cv"):
        columns[name] = [getattr(indices, name) if indices else math.nan for indices in found]
    columns["rating"] = [mark.rating for mark in marks]
    notes = []
    for mark, indices in zip(marks, found, strict=True):
        length = mark.end_s - mark.start_s
        if not indices:
            reason = f"is under {SHORTEST_S} s" if length < SHORTEST_S else "has too few usable beats"
            notes.append(f"stretch {mark.name!r} {reason}, so it has no values")
        elif not 90 <= round(length) <= 120:
            notes.append(f"stretch {mark.name!r} lasts {length:.0f} s; the method is published for 90-120 s")
    return Result(columns, notes, lambda: plots.stretches(recording.name, beats, marks, columns))


def spectrum(recording: Recording, settings: Settings, window_s: int, step_s: int) -> Result:
    spectra = ar_spectra(Beats.from_recording(recording, settings), window_s, step_s)
    _need(spectra.arv, f"a window of {window_s} s with usable beats that vary; see --window")
    known = np.isfinite(spectra.arv)
    mean = spectra.density[:, known].mean(axis=1, dtype=float)
    note = (
        f"mean of {known.sum():,} windows out of {len(known):,}: LF {spectra.lf[known].mean():.1f} ms^2,"
        f" HF {spectra.hf[known].mean():.1f} ms^2, ARV {spectra.arv[known].mean():.3f}"
    )
    columns = {"frequency_hz": spectra.frequencies_hz, "density_ms2_per_hz": mean}
    return Result(columns, [note], lambda: plots.spectrum(recording.name, spectra, mean))


def balance(recording: Recording, settings: Settings, window_s: int, step_s: int) -> Result:
    whole = whole_balance(Beats.from_recording(recording, settings), window_s, step_s)
    _need(whole.balance, f"4 usable windows of {window_s} s that differ")
    columns = {"end_s": whole.end_s, "lf_ms2": whole.lf, "hf_ms2": whole.hf, "balance": whole.balance}
    return Result(columns, [], lambda: plots.balance(recording.name, whole))
