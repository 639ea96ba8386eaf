"""What earlier releases wrote for a result, so that their folders are checked as strictly as ours.

Each module works from today's result, and never from a saved file. So a folder that is dressed up
as an old one gains only the old wording of the true figures.

A release that changes the statement's fields, sentences, templates or style sheet adds a module
here for the one before it, and a sample folder to the tests.
"""
