"""Dumitru and Gavat, "Progress in speech recognition for Romanian language".

The systems `triphone`, `hybrid`, `svm`, `kohonen`, `fuzzy-mlp` and `fuzzy-hmm`.
"""
