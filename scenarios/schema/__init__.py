"""The scenario as it is written: its fields, their types and their defaults."""
