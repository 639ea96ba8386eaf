"""From what a user asks for to the terms of a run, and what they would cost."""
