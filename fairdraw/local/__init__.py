"""A whole network of processes on this machine."""
