"""A run's results: the summary and audit of its log, and the folder that they are saved in."""
