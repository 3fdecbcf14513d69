"""What the host tells the generator. Both ends import this file.

An order is the byte SYNC and six 32-bit words, low byte first; the first word is its kind.
The generator answers with lines of text: "ready", "late", or its milliseconds and the board's outputs.
"""

SYNC = 0xA5
WORDS = 6

RESET = 1  # all lines low, nothing queued
START = 2
LEVELS = 3  # then: the millisecond, and the bits of prover.hardware's status inputs
# A run of stretches on one line; its first word is RUN | line << 8 | level << 16 | toggles << 17.
# Then: how many, the lengths of the first and the second, and what each gains from pair to pair.
RUN = 4

CYCLES_PER_SECOND = 125_000_000
FRACTION_BITS = 14  # lengths are in such parts of a cycle
LEAST_CYCLES = 3
MOST_CYCLES = 120_000  # so that the FIFO's look-ahead is a few milliseconds, and a length fits 31 bits
