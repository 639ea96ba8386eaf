"""Experiments without a network: the optimal adversary, the simulator, the figures."""
