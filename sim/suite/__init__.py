"""Several drills in one command: which files to run, how each went, and the reports on them all."""
