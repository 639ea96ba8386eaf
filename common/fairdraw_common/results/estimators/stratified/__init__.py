"""The stratified estimator: coalitions drawn size by size, and a margin for every share at once.

Start at estimation.py. Which coalitions are drawn depends on earlier values, so all that is
computed here is part of the protocol, and is done in integers and fractions.
"""
