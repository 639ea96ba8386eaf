"""What the two services share: hosting, limits, errors and logs."""
