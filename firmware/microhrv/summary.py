"""The record that ends a recording. It is rare, so it may allocate, and it is imported late."""

from microhrv.compat import TYPE_CHECKING
from microhrv.records import Record

if TYPE_CHECKING:
    from microhrv.records import Total


class Summary(Record):
    TYPE = "summary"


def summarise(seconds: int, beats: int, rejected: int, usable_ms: int, of_modes: "list[Total]") -> Summary:
    accepted = beats - rejected
    totals: list[Total] = [
        ("beats", beats, 1),
        ("rejected", rejected, 1),
        ("duration_s", seconds, 1),
        ("usable_s", usable_ms // 1000, 1),
        ("mean_hr", (accepted * 600_000 + usable_ms // 2) // usable_ms if accepted else None, 10),
    ]
    summary = Summary()
    for name, value, divisor in totals + of_modes:
        summary.FIELDS += (name, divisor)
        setattr(summary, name, value)
    return summary


def combine(earlier: "list[Total]", latest: "list[Total]") -> "list[Total]":
    """Join two modes' totals. Counts add, the apnea rate is worked out again, and the rest are the latest."""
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
