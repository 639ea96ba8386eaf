"""What a player keeps on disk: its key and its journal."""
