"""`microhrv evaluate`."""

import json
import pkgutil
from typing import Annotated

import typer

from microhrv_host.errors import UserError, require
from microhrv_host.evaluation import tasks

_TASKS = [module.name for module in pkgutil.iter_modules(tasks.__path__)]


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[TASK]...", help=f"Default: all of {', '.join(_TASKS)}.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Use a small subset of the recordings.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Measure accuracy on the public recordings in the folder that MICROHRV_DATA names."""
    from rich.console import Console
    from rich.table import Table

    for name in names or ():
        if name not in _TASKS:
            raise UserError(f"there is no task named {name!r}; choose from {', '.join(_TASKS)}")
    results = {}
    for name in names or _TASKS:
        task = require(f"{tasks.__name__}.{name}", "train")
        figures = task.evaluate(quick)
        results[name] = {figure.key: figure.value for figure in figures}
        if not as_json:
            table = Table(
                "Figure", "Measured", "Compare", title=f"{name}: {task.__doc__}", title_justify="left"
            )
            for figure in figures:
                value = "none" if figure.value is None else f"{float(f'{figure.value:.4g}'):g} {figure.unit}"
                table.add_row(figure.label, value, figure.compare)
            Console(markup=False).print(table)
    if as_json:
        print(json.dumps(results, indent=2))
