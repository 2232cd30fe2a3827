"""Copy the samples to the serial stream on their way to the detector."""

from time import ticks_ms

from microhrv.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from array import array

    from microhrv.device.app import App
    from microhrv.device.sampler import Detector

_FIELDS = '"signal":"%s","rate":%d,"first":%d,"ticks":%d,"samples":%s'


class RawTap:
    def __init__(self, app: "App", sink: "Detector") -> None:
        self.tapped = sink
        self._app = app
        self._first = 0  # counts lost samples too, so that the host sees where they are missing

    def feed(self, samples: "array[int]", count: int) -> None:
        app = self._app
        values = str(list(samples[:count])).replace(" ", "")
        app.report("raw", _FIELDS % (app.signal, app.sampler.rate, self._first, ticks_ms(), values))
        self._first += count
        self.tapped.feed(samples, count)

    def skip(self, count: int) -> None:
        self._first += count
        self.tapped.skip(count)
