"""How values become bytes, and how bytes are signed."""
