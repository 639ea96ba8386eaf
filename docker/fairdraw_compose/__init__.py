"""What the compose file's containers run: the `fairdraw` command, with seats filled in."""
