"""Offline research methods, on numpy and scipy. Times are in s, intervals in ms, and NaN is unknown."""

from microhrv_host.analysis.bandwidth import bandwidth_study
from microhrv_host.analysis.beats import Beats
from microhrv_host.analysis.breathing import breathing_rate
from microhrv_host.analysis.hilbert import r_peaks, rs_levels
from microhrv_host.analysis.rates import blend, dcsi, rihr, sihr
from microhrv_host.analysis.spectra import ar_spectra, whole_balance
from microhrv_host.analysis.stretches import fft_indices
from microhrv_host.analysis.wavelet import wavelet_rsa

__all__ = [
    "Beats",
    "ar_spectra",
    "bandwidth_study",
    "blend",
    "breathing_rate",
    "dcsi",
    "fft_indices",
    "r_peaks",
    "rihr",
    "rs_levels",
    "sihr",
    "wavelet_rsa",
    "whole_balance",
]
