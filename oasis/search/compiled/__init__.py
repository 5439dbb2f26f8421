"""The compiled decoder: the shipped strategies over flat arrays. It finds what `oasis/search/plain.py` finds."""
