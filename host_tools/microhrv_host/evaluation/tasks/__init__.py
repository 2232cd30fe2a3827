"""Each module defines `evaluate(quick: bool) -> list[Figure]`, and its docstring is the table's title."""
