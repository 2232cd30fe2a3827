"""`microhrv replay`."""

from microhrv_host.commands import _options as options


def command(
    file: options.File,
    signal: options.Signal = None,
    rate: options.Rate = None,
    column: options.Column = None,
    unit: options.Unit = None,
    encoding: options.Encoding = None,
    mode: options.Mode = None,
    assignments: options.Set = None,
    seconds: options.Seconds = None,
    runtime: options.Runtime = options.RuntimeName.cpython,
    jsonl: options.Jsonl = False,
) -> None:
    """Run a recording through the firmware."""
    from microhrv_host import display, runtimes

    recording, settings = options.load(file, signal, rate, column, unit, encoding, mode, assignments, seconds)
    if jsonl:
        for line in runtimes.run_lines(recording, settings, runtime):
            print(line)
    else:
        display.show(runtimes.run(recording, settings, runtime))
