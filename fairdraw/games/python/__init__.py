"""Games whose values come from the user's own function, and how any costly game is evaluated."""
