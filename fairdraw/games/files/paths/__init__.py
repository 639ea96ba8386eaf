"""Files of conversion paths, with a row for each path or for each touch."""
