"""The flash log. docs/log.md gives its format, which every later release must still read."""
