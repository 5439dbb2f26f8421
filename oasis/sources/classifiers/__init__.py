"""What sources run: classifiers made of plain arrays, so that a model can store them."""
