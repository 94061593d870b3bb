"""The compiled decoder of the comparison methods. The default search never compiles it."""
