"""One table of commands, with the USB framing and Modbus in front of it."""
