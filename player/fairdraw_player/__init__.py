"""The networked player, honest or not."""
