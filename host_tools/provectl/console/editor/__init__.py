"""A file's form on the screen, for Lines, Records and Station. `provectl.forms` says what is in it."""
