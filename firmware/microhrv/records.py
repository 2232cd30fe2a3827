"""What the monitor reports, and its form as a line of JSON.

Each record is allocated once and refilled, so a listener must copy what it wants to keep.
Numbers are integers in the unit given beside them; None means unknown.
"""

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable

    Listener = Callable[["Record"], object]
    Total = tuple[str, int | str | None, int]

NONE = const(0)
POOR = const(1)
GOOD = const(2)
QUALITY_NAMES = ("none", "poor", "good")


class Record:
    """The time is split in two, because milliseconds outgrow a small integer in 12.4 days."""

    TYPE = ""
    # Names, each followed by its divisor to natural units: 1, 4, 10, 100 or 1000.
    FIELDS: tuple = ()

    def __init__(self) -> None:
        self.second = 0  # s from the start of the recording, below 2^30
        self.milli = 0  # ms within that second
        for at in range(0, len(self.FIELDS), 2):
            setattr(self, self.FIELDS[at], None)

    def to_json(self) -> str:
        time = "%d%03d" % (self.second, self.milli) if self.second else "%d" % self.milli
        parts = ['{"type":"%s","t":%s' % (self.TYPE, time)]
        fields = self.FIELDS
        for at in range(0, len(fields), 2):
            name = fields[at]
            parts.append('"%s":%s' % (name, _literal(getattr(self, name), fields[at + 1])))
        return ",".join(parts) + "}"


def _literal(value: "int | str | None", divisor: int) -> str:
    if value is None:
        return "null"
    if value is True:
        return "true"
    if value is False:
        return "false"
    if isinstance(value, str):
        import json

        return json.dumps(value)
    if divisor == 1:
        return str(value)
    size = abs(value)
    digits = "%d.%03d" % (size // divisor, size % divisor * 1000 // divisor)
    digits = digits[:-2] if divisor == 10 else digits if divisor == 1000 else digits[:-1]
    return "-" + digits if value < 0 else digits


class Beat(Record):
    """A beat that ends an interval. A rejected one has no indices."""

    TYPE = "beat"
    # fmt: off
    FIELDS = (
        "rr", 1, "ok", 1, "linked", 1, "hr", 100, "nep", 1000, "cvrr", 1000, "rsap", 4, "nep_hz", 1000,
        "breath", 10, "state", 1, "stressed", 1, "hr_ratio", 1000, "cvrr_ratio", 1000, "nep_ratio", 1000,
    )
    # fmt: on
    rr: int  # ms as measured, below 2^30; 250-2500 when ok
    ok: bool
    linked: bool  # accepted, and so was the interval that ends where this one starts
    hr: "int | None"  # 0.01 bpm, up to 24,000
    nep: "int | None"  # 0.001, up to 1000
    cvrr: "int | None"  # 0.001 %, up to 143,000
    rsap: "int | None"  # ms^2 / 4, up to 76 million
    nep_hz: "int | None"  # mHz, up to 1984
    breath: "int | None"  # 0.1 breaths/min, 50-450
    state: "str | None"
    stressed: "bool | None"
    hr_ratio: "int | None"  # 0.001 of the baseline, as are the next two; below 2^30
    cvrr_ratio: "int | None"
    nep_ratio: "int | None"

    def __init__(self) -> None:
        super().__init__()
        self.linked = False
        self.quality = NONE


class Window(Record):
    """The 180 s that end at this time."""

    TYPE = "window"
    # fmt: off
    FIELDS = (
        "arv", 1000, "lf", 100, "hf", 100, "balance", 100, "rmssd", 100, "sdnn", 100, "coverage", 1000,
    )
    # fmt: on
    arv: "int | None"  # 0.001, up to 1000
    lf: "int | None"  # 0.01 ms^2, below 2^30
    hf: "int | None"  # 0.01 ms^2, below 2^30
    balance: "int | None"  # 0.01 SD, within +-52,000
    rmssd: "int | None"  # 0.01 ms, up to 225,000
    sdnn: "int | None"  # 0.01 ms, up to 112,500
    coverage: int  # 0.001, up to 1000


class Signal(Record):
    """The signal quality changed."""

    TYPE = "signal"
    FIELDS = ("quality", 1)
    quality: str


class Alert(Record):
    """A warning came on or went off."""

    TYPE = "warning"
    FIELDS = ("kind", 1, "on", 1)
    kind: str
    on: bool


class Marker(Record):
    """The wearer marked this moment."""

    TYPE = "marker"


class Mode(Record):
    """The wearer changed the mode."""

    TYPE = "mode"
    FIELDS = ("mode", 1)
    mode: str


class Report(Record):
    """A rare record whose fields are given as (name, value, divisor). Making one allocates."""

    def __init__(self, kind: str, second: int, milli: int, totals: "list[Total]") -> None:
        super().__init__()
        self.TYPE = kind
        self.second = second
        self.milli = milli
        for name, value, divisor in totals:
            self.FIELDS += (name, divisor)
            setattr(self, name, value)
