"""Games whose values come from the user's own function."""
