"""The evaluator: it verifies transcripts from one ledger, and serves the allocations."""
