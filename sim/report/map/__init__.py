"""The road graph as lines on a plane."""
