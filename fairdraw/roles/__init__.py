"""What each kind of user does in a run between machines."""
