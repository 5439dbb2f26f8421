"""Fits the states, the decision trees and the classifiers of frames."""
