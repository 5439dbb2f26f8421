"""One decision: what competes with a result, the evidence for and against it, and the probability that they give."""
