"""The two services: the ledger and the evaluator."""
