"""A corpus as training sees it: its records, spectra and frames on disk, cuts, and augmentation."""
