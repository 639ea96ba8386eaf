"""What fairdraw is measured against. Each of these runs as a program and prints one rate."""
