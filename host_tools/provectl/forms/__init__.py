"""Users' TOML files as forms: what to ask, what is wrong, and how to save it. Nothing here draws."""
