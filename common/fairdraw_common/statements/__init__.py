"""What is signed beside the chain, after its close: a custodian's values, outcomes, receipts."""
