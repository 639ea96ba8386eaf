"""The evaluator's long jobs, and the turns that they take."""
