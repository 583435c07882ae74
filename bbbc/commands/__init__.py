"""The work behind each command of `bbbc.cli`."""
