"""The only code that sends a command or says `guaranteed`. docs/guarantee.md has the argument."""
