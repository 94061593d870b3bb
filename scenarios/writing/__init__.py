"""Writes a `Scenario` as a file that people can read and edit."""
