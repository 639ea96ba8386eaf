"""Where a costly game's values come from, and how far they are checked."""
