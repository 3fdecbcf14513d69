"""The kit: one zip that runs on Windows with no installer, rights or network."""
