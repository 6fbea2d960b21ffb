"""What can be proved of an expression: its range, its series, its sign, its behaviour at an end."""
