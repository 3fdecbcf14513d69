"""For the type checker: names that exist only inside viper functions and PIO programs.

A viper function that returns nothing is annotated `-> object`, since viper does not take `None`.
"""

from typing import Any, TypeAlias

ptr8: TypeAlias = Any
ptr32: Any
uint = int

wait: Any
jmp: Any
label: Any
in_: Any
wrap_target: Any
gpio: Any
pin: Any
x: Any
x_dec: Any
