"""The `hingecopter` command: one module for each subcommand."""
