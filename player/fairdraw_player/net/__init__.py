"""How a player reaches a ledger."""
