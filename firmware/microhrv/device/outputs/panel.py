"""micropython-lib's SSD1306 driver, sending one page of 128 x 8 pixels at a time.

Its own `show` sends all eight, which takes 25 ms at 400 kHz.
"""

from ssd1306 import SSD1306_I2C

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from machine import I2C

_WIDTH = const(128)
_SET_COLUMNS = const(0x21)
_SET_PAGES = const(0x22)
_CONTRAST = const(40)  # of 255: it is worn in a dark bedroom


class Panel(SSD1306_I2C):
    def __init__(self, i2c: "I2C") -> None:
        super().__init__(_WIDTH, 64, i2c)

    def init_display(self) -> None:
        """The driver's constructor calls this, and must not fail when no screen answers."""

    def show(self) -> None:
        """The driver calls this after switching on. Until every page is sent, they hold old pixels."""
        self.poweroff()

    def start(self) -> None:
        """Set the screen up and leave it dark. Raises OSError when it does not answer."""
        super().init_display()
        self.contrast(_CONTRAST)

    def send(self, page: int, pixels: bytearray, even_if_same: bool) -> None:
        shown = memoryview(self.buffer)[page * _WIDTH : (page + 1) * _WIDTH]
        if even_if_same or shown != pixels:
            shown[:] = pixels
            for command in (_SET_COLUMNS, 0, _WIDTH - 1, _SET_PAGES, page, page):
                self.write_cmd(command)
            self.write_data(pixels)
