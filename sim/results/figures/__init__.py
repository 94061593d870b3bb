"""What is read from a log: the summary, and the same in words for the terminal and the report."""
