"""Register access that allocates nothing. `machine.mem32` does, for an address or a value over 30 bits."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .builtin import ptr32, uint

# The fields of GPIOn_CTRL that override a pin's level, its direction, and what the chip reads from it.
OUTPUT = 8
DIRECTION = 12
INPUT = 16
NORMAL = 0
INVERT = 1
LOW = 2
HIGH = 3


@micropython.viper
def override(pin: int, field: int, how: int) -> object:
    control = ptr32(uint(0x40014004) + 8 * pin)
    control[0] = control[0] & (-1 ^ (3 << field)) | how << field
