"""A board's records on the laptop: reading them, checking them, and keeping them."""
