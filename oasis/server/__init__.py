"""`oasis serve`: one service with its limits, threads and metrics, and thin protocols on it."""
