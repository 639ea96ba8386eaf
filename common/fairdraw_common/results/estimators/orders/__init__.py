"""The paper's estimator: a share is the mean of what a player adds in random orders."""
