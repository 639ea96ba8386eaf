"""From a run's joint randomness to shares, and how far they may be off."""
