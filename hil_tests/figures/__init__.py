"""The figures of `make bench`: speed and memory, each against its target."""
