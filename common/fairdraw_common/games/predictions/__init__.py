"""Games of predictions: what is asked, and how a coalition's answers are combined and scored."""
