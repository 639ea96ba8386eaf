"""What a cheating strategy may know and do."""
