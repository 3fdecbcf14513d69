"""A second Pico that plays scenarios to a real board: its program, and the host's side of it."""
