"""Pictures of the files that Freebound writes. The entry point is command.main()."""
