"""The settings of a site: their keys, defaults and rules."""
