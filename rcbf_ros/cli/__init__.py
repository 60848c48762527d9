"""The `rcbf` command, one file per subcommand."""
