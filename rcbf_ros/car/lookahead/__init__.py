"""The look-ahead barrier: a command is safe if an escape follows it. See docs/guarantee.md."""
