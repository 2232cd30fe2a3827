"""`microhrv simulate`."""

import math
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from enum import StrEnum
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer

from microhrv_host.commands._options import SignalName, note
from microhrv_host.errors import UserError

_RATES = {SignalName.ppg: (50, 100, 250), SignalName.ecg: (100, 250, 500)}  # lowest, usual, highest


class Desk(StrEnum):
    flat = "flat"
    hiss = "hiss"
    pink = "pink"
    brown = "brown"
    drift = "drift"
    flicker = "flicker"


def _number(name: str, lowest: float, highest: float, text: str) -> Any:  # noqa: ANN401
    """An option with limits. Typer's own let NaN through."""

    def check(value: float | None) -> float | None:
        if value is not None and not lowest <= value <= highest:
            raise UserError(f"{name} must be from {lowest:g} to {highest:g}, not {value:g}")
        return value

    return typer.Option(name, metavar="N", callback=check, help=f"{text} From {lowest:g} to {highest:g}.")


def command(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="Default: standard output.")
    ] = None,
    signal: Annotated[
        SignalName | None, typer.Option("--signal", help="Intervals (the default), a pulse wave or an ECG.")
    ] = None,
    seconds: Annotated[float, _number("--seconds", 5, 86_400, "The length.")] = 300,
    rate: Annotated[
        int | None, typer.Option("--rate", metavar="HZ", help="Default: 100 for ppg, 250 for ecg.")
    ] = None,
    bpm: Annotated[float, _number("--bpm", 24, 240, "The mean heart rate.")] = 70,
    cv: Annotated[float, _number("--cv", 0, 0.3, "The SD of its 1/f^alpha variation, as a share.")] = 0.04,
    alpha: Annotated[float, _number("--alpha", 0, 2, "The slope of that variation's spectrum.")] = 1,
    breaths: Annotated[float, _number("--breaths", 1, 60, "Breaths a minute.")] = 15,
    rsa: Annotated[float, _number("--rsa", 0, 0.3, "How far breathing moves the rate, as a share.")] = 0.04,
    noise: Annotated[
        float | None, _number("--noise", 0, 2, "Its SD, in beat heights (default 0.01).")
    ] = None,
    notch: Annotated[
        float | None, _number("--notch", 0, 1, "The dicrotic wave's height (default 0.3).")
    ] = None,
    drift: Annotated[
        float | None, _number("--drift", 0, 3, "A pulse's slow wander, in beat heights.")
    ] = None,
    clip: Annotated[float | None, _number("--clip", 0, 0.9, "The share cut off a pulse's top.")] = None,
    invert: Annotated[bool, typer.Option("--invert", help="Turn the waveform upside down.")] = False,
    desk: Annotated[Desk | None, typer.Option("--desk", help="A pulse sensor with nobody on it.")] = None,
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="The same seed gives the same file.")] = 0,
    force: Annotated[bool, typer.Option("--force", help="Replace OUT if it exists.")] = False,
) -> None:
    """Write simulated beats, or a pulse wave or ECG made from them, in a form that `replay` opens."""
    from microhrv_host.export import check_output, replacing
    from microhrv_host.simulation import ecg, ipfm, pulse

    signal = signal or (SignalName.ppg if desk else SignalName.rr)
    _check_fit(
        signal,
        desk,
        {"--notch": notch, "--drift": drift, "--clip": clip},
        {"--noise": noise, "--invert": invert or None},
    )
    rate = _sampling_rate(signal, rate)
    if output == Path("-"):
        output = None
    if output:
        check_output(output, Path("-"), force)

    noise = 0.01 if noise is None else noise
    values: Iterable[object]
    if desk:
        values = pulse.desk_signal(desk.value, seconds, rate, seed=seed)
    else:
        # A waveform needs beats up to its very end.
        length = seconds + (60 if rate else 0)
        beats = ipfm.beat_times(length, bpm, cv=cv, alpha=alpha, breaths_per_min=breaths, rsa=rsa, seed=seed)
        if signal == SignalName.rr:
            values = ipfm.intervals_ms(beats)
        elif signal == SignalName.ppg:
            values = pulse.pulse_wave(
                beats,
                rate,
                seconds,
                notch=0.3 if notch is None else notch,
                inverted=invert,
                drift=drift or 0,
                clip=clip or 0,
                noise=noise,
                breaths_per_min=breaths,
                seed=seed,
            )
        else:
            wave = ecg.ecg_wave(
                beats, rate, breath=lambda t: ipfm.breathing(t, breaths), noise=noise, seed=seed
            )
            values = (f"{-mv if invert else mv:.4f}" for mv in islice(wave, math.ceil(seconds * rate)))

    with replacing(output) if output else nullcontext(sys.stdout) as stream:
        stream.write(f"# microhrv simulate signal={signal}{f' rate={rate}' if rate else ''} seed={seed}\n")
        stream.writelines(f"{value}\n" for value in values)
    if output:
        note(f"wrote {seconds:g} s of simulated {signal} to {output}")


def _check_fit(
    signal: SignalName, desk: Desk | None, of_pulses: dict[str, object], of_waveforms: dict[str, object]
) -> None:
    """Refuse the options that would have no effect."""
    if desk and signal != SignalName.ppg:
        raise UserError(f"--desk makes a ppg signal; leave out --signal {signal}")
    for name, value in (of_pulses | of_waveforms).items():
        if value is None:
            continue
        if desk:
            raise UserError(f"{name} shapes a heartbeat, and --desk has none")
        if signal == SignalName.rr or (signal == SignalName.ecg and name in of_pulses):
            raise UserError(f"{name} needs --signal {'ppg' if name in of_pulses else 'ppg or ecg'}")


def _sampling_rate(signal: SignalName, rate: int | None) -> int:
    """0 for intervals."""
    if signal == SignalName.rr:
        if rate is not None:
            raise UserError("--rate needs --signal ppg or ecg; the heart rate is --bpm")
        return 0
    lowest, usual, highest = _RATES[signal]
    if rate is not None and not lowest <= rate <= highest:
        raise UserError(f"--rate must be from {lowest} to {highest} for {signal}, not {rate}")
    return rate or usual
