"""The settings of the warnings, as rows for `microhrv.settings`."""

OPTIONS: tuple = (
    ("baseline_s", 180, 30, 900),
    ("stress_rise_pct", 6, 3, 50),
    ("stress_hold_s", 45, 5, 600),
    ("faint_arv_pct", 20, 5, 95),
    ("faint_jitter_ms", 8, 2, 100),
)
