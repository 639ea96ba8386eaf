"""What travels to and from a ledger."""
