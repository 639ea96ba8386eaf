"""From a spreadsheet's bytes to its cells. Nothing here knows of games."""
