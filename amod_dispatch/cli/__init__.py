"""The `amod` command, one module for each subcommand."""
