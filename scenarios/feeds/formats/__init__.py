"""The readers of each format. All give the same kind of record."""
