"""One day, read from its log: trips, what each truck and station did when, and the story in words."""
