"""`microhrv analyze`."""

import sys
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, Any

import typer

from microhrv_host.commands import _options as options
from microhrv_host.errors import UserError, require

if TYPE_CHECKING:
    from microhrv_host.analysis._results import Result
    from microhrv_host.recording import Recording
    from microhrv_host.settings import Settings

    Source = tuple[Recording, Settings]

command = typer.Typer(help="Offline research methods, as CSV and plots.")

Invert = Annotated[bool, typer.Option("--invert", help="The ECG's R waves point down.")]
Window = Annotated[int, typer.Option(metavar="S", min=30, max=3600, help="The length of a window.")]
Step = Annotated[int, typer.Option(metavar="S", min=1, max=3600, help="The time between windows.")]


def _results() -> ModuleType:
    return require("microhrv_host.analysis._results", "analysis")


def _open(file: options.File, **reading: Any) -> "Source":  # noqa: ANN401
    return options.Reading(**reading).load(file)


def _write(
    result: Any,  # noqa: ANN401
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT.csv", help="Default: standard output.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="OUT.html", help="Also draw a page that works offline.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
) -> None:
    from microhrv_host import export

    for line in result.notes:
        options.note(line)
    # The plot is first, so that a reader who closes the pipe early does not cost it.
    if plot:
        with export.replacing(plot) as page:
            page.write(result.draw())
        options.note(f"wrote {plot}")
    with export.replacing(output) if output else nullcontext(sys.stdout) as stream:
        export.write_csv(stream, list(result.columns), result.rows())
    if output:
        options.note(f"wrote {output}")


def _check_targets(values: dict[str, Any]) -> None:
    from microhrv_host.export import check_output

    if values["output"] == Path("-"):
        values["output"] = None
    targets = [values[name] for name in ("output", "plot") if values[name]]
    if len({target.resolve() for target in targets}) < len(targets):
        raise UserError("--output and --plot name the same file")
    for target in targets:
        check_output(target, Path(values.get("file", "-")), values["force"])


def _method(work: Callable[..., "Result"]) -> Callable[..., "Result"]:
    """Make a subcommand. It gains the options of `_write`, and those of `_open` in place of `source`."""
    own, writing = options.parameters(work), options.parameters(_write)
    del writing["result"]
    opening = {}
    if own.pop("source", None):
        opening = options.parameters(_open) | options.parameters(options.Reading)
        del opening["reading"], opening["mode"]

    def run(**values: Any) -> None:  # noqa: ANN401
        _results()
        _check_targets(values)
        source = [_open(**{name: values[name] for name in opening})] if opening else []
        result = work(*source, **{name: values[name] for name in own})
        _write(result, **{name: values[name] for name in writing})

    command.command(work.__name__, help=work.__doc__)(options.as_command(run, own | writing | opening))
    return work


@_method
def peaks(source: "Source", invert: Invert = False) -> "Result":
    """R peaks and R-S levels of an ECG, by the Hilbert envelope."""
    return _results().peaks(source[0], invert)


@_method
def breathing(source: "Source", invert: Invert = False) -> "Result":
    """The breathing rate from an ECG's R-S levels, beside that from its intervals."""
    return _results().breathing(source[0], invert)


@_method
def rate(
    source: "Source",
    weight: Annotated[float, typer.Option(metavar="0-1", help="DCSI's share in the blend.")] = 0.5,
) -> "Result":
    """The heart rate between beats at 4 Hz: RIHR, SIHR, DCSI and their blend."""
    if not 0 <= weight <= 1:
        raise UserError(f"--weight must be from 0 to 1, not {weight:g}")
    return _results().rate(*source, weight)


@_method
def bandwidth(
    bpm: Annotated[float, typer.Option(help="The mean heart rate.")] = 72,
    cv: Annotated[float, typer.Option(help="Its SD over its mean.")] = 0.1,
    alpha: Annotated[float, typer.Option(help="It varies as 1/f^alpha.")] = 1.0,
    runs: Annotated[int, typer.Option(help="Simulations of 10,000 points.")] = 50,
    seed: Annotated[int, typer.Option(help="Of the random numbers.")] = 0,
) -> "Result":
    """The effective bandwidth of each of those rates, on simulated beats."""
    return _results().bandwidth(bpm, cv, alpha, runs, seed)


@_method
def wavelet(source: "Source") -> "Result":
    """The frequency and power of RSA at 2 Hz, by Gabor wavelet."""
    return _results().wavelet(*source)


@_method
def stretches(
    source: "Source",
    stretch: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=START-END", help="In s or m:ss. Repeatable. Default: between a log's markers."
        ),
    ] = None,
    rating: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=0-1", help="A stretch's rating, from tense to relaxed. Repeatable."),
    ] = None,
) -> "Result":
    """LF/HF and CV of marked stretches by FFT, side by side with the wearer's ratings."""
    return _results().stretches(*source, stretch or [], rating or [])


@_method
def spectrum(source: "Source", window: Window = 180, step: Step = 30) -> "Result":
    """The autoregressive spectrum, averaged over the windows."""
    return _results().spectrum(*source, window, step)


@_method
def balance(source: "Source", window: Window = 30, step: Step = 30) -> "Result":
    """The autonomic balance, standardised over the whole recording."""
    return _results().balance(*source, window, step)
