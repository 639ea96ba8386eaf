"""What is signed beside the chain, after its close: a custodian's values, and receipts."""
