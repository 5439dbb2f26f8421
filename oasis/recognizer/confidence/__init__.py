"""How far a result can be trusted: the confidence features, and the probabilities that they give."""
