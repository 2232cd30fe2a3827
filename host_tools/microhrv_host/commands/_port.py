"""The option of the commands that talk to a board."""

from typing import Annotated

import typer

Port = Annotated[
    str | None,
    typer.Option("--port", metavar="DEVICE", help="A serial port or socket:// URL. Default: the only board."),
]
