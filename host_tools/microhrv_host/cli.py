"""The `microhrv` command."""

import importlib
import os
import pkgutil
import sys
from typing import Annotated

import typer

from microhrv import __version__
from microhrv_host import commands
from microhrv_host.errors import UserError


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"microhrv {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Heart-rate variability on MicroPython wearables. Start with `microhrv demo`."""


def build_app() -> typer.Typer:
    """Each public module of `commands` gives the command of its name."""
    app = typer.Typer(callback=_root, add_completion=False, pretty_exceptions_enable=False)
    for module in pkgutil.iter_modules(commands.__path__):
        if module.name.startswith("_"):
            continue
        command = importlib.import_module(f"{commands.__name__}.{module.name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=module.name)
        else:
            app.command(module.name)(command)
    return app


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        status = build_app()(arguments or ["--help"], prog_name="microhrv", standalone_mode=False)
        sys.stdout.flush()
    except UserError as error:
        return _fail(str(error))
    except BrokenPipeError:
        # The reader has seen enough. Without this, Python's last flush would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except Exception as error:
        # Usage errors have no class that is public in every version of typer.
        if not hasattr(error, "format_message"):
            raise
        return _fail(error.format_message())
    return status if isinstance(status, int) else 0


def _fail(message: str) -> int:
    print("microhrv:", " ".join(message.split()), file=sys.stderr)
    return 2


def main() -> None:
    sys.exit(run(sys.argv[1:]))
