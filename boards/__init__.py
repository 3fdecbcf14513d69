"""The only code that touches hardware. Each board has a `make_board()`."""
