"""From a spreadsheet's bytes to its cells. Nothing here knows of games.

    file ─ text.py ─┬─ delimited.py ─┐
                    └─ workbook.py ──┼─ Grid ─ header.py ─ Records
    DataFrame ──────── frame.py ─────┘

A `Grid` is bare cells. `Records` are the rows below a header, whose columns are found by
`columns.py` and read as numbers by `numbers.py`.
"""
