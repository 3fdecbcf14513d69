"""The verification of a whole metering station, step by step."""
