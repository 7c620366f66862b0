"""What the public functions return, and how each shows itself. `view` is the mechanism."""
