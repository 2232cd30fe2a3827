"""Add up the summaries of the modes that one recording went through."""

from microhrv.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from microhrv.records import Total


def combine(earlier: "list[Total]", latest: "list[Total]") -> "list[Total]":
    """Whole counts add. The apnea rate is worked out again; any other value is the latest one."""
    values = {name: (value, divisor) for name, value, divisor in earlier}
    for name, value, divisor in latest:
        before = values.get(name, (None,))[0]
        if divisor == 1 and type(before) is int and type(value) is int:
            value += before
        values[name] = (before if value is None else value, divisor)
    if earlier and "apnea_minutes_per_hour" in values:
        apnea, judged = values["apnea_minutes"][0], values["judged_minutes"][0]
        if isinstance(apnea, int) and isinstance(judged, int) and judged:
            values["apnea_minutes_per_hour"] = ((apnea * 600 + judged // 2) // judged, 10)
    # Sorted, because a MicroPython dict does not keep its order.
    return [(name, values[name][0], values[name][1]) for name in sorted(values)]
