"""The `mechopt` command."""
