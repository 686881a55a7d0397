"""Pictures of the files that Freebound writes: command.main() for the shell, and show.show() for results."""
