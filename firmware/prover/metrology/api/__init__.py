"""Proving by API MPMS: chapters 11.1, 12.2 and 4.8. A board loads it only for a site that asks for it."""
