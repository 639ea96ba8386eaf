"""The ledger: it enforces rounds, and signs and stores blocks. It never evaluates a game."""
