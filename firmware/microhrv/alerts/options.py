"""The settings of the warnings, as rows for `microhrv.settings`."""

OPTIONS: tuple = (("baseline_s", 180, 30, 900),)
