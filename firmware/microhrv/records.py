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

_DECIMALS = {4: '"%s":%s%d.%02d', 10: '"%s":%s%d.%d', 100: '"%s":%s%d.%02d', 1000: '"%s":%s%d.%03d'}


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
        # One format operation for the line: on a Pico, each new string costs as much as ten statements.
        second = self.second
        forms = ['{"type":"%s","t":%d%03d' if second else '{"type":"%s","t":%d']
        values: list = [self.TYPE, second, self.milli] if second else [self.TYPE, self.milli]
        fields = self.FIELDS
        for at in range(0, len(fields), 2):
            value = getattr(self, fields[at])
            divisor = fields[at + 1]
            values.append(fields[at])
            if value is None:
                forms.append('"%s":null')
            elif divisor > 1:
                size = -value if value < 0 else value
                if divisor == 4:
                    values += "-" if value < 0 else "", size >> 2, (size & 3) * 25
                else:
                    values += "-" if value < 0 else "", size // divisor, size % divisor
                forms.append(_DECIMALS[divisor])
            elif value is True or value is False:
                forms.append('"%s":true' if value else '"%s":false')
            else:
                # Text is always one of the firmware's own words, so nothing needs an escape.
                forms.append('"%s":"%s"' if type(value) is str else '"%s":%d')
                values.append(value)
        return (",".join(forms) + "}") % tuple(values)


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
