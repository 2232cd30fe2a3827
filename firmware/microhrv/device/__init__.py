"""Everything that touches hardware, files or a clock."""
