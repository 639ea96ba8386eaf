"""Results in words and figures, as the terminal, the pages and spreadsheets show them."""
