"""From joint randomness to samples, with no signatures and no game."""
