"""Cuts a stream into utterances, and recognises each as a file would be."""
