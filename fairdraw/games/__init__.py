"""Where users' games come from: files and Python functions."""
