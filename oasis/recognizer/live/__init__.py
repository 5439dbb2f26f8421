"""Cuts a stream into utterances, by voice activity detection and endpointing, and recognises each as a file."""
