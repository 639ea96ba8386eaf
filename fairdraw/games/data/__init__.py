"""Games whose values come from owners' rows, a model and a test set."""
