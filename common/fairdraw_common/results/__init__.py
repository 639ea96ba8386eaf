"""From samples to shares, guarantees and payouts."""
