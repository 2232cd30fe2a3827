"""The settings of the hardware, as rows for `microhrv.settings`."""

OPTIONS: tuple = ()
