"""The report of one day, read from its log: the trips, and what each truck and station did when."""
