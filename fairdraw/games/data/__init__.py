"""Games whose values come from owners' rows, a model and a test set.

    files ─ sheet.py ─ Rows ─┬─ checks/ ─ reading.py          what looks wrong, and what was read
            mending.py       └─ encoding.py ─ models/ ─ metrics.py ─ scorer.py         the values

`binding.py` makes a game of them, and `agreement.py` holds a checker's files to a game's terms.
"""
