"""The stratified estimator: coalitions drawn size by size, and a margin for every share at once.

Start at estimation.py, which opens with the theory of operation.
"""
