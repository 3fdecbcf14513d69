"""The GPIO number of each signal. The host reads this file too, so it imports nothing."""

MODBUS_TX = 0
MODBUS_RX = 1
BUS_DRIVER = 2  # high while we send on RS-485
SEAL_JUMPER = 3  # closed to ground
SDA = 4
SCL = 5
FIRST_INPUT = 6  # four pulse inputs, then four detectors
VALVE_SEALED = 14  # `registers.changed` counts on this number and the next
UPSTREAM = 15
FIRST_OUTPUT = 16  # launch, forward, reverse
TEST_PULSES = 19
FIRST_SELECTOR = 20  # three bits, the lowest first
LED = 25
