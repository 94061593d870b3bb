"""Reads files into plain values that keep the file and line where they were written."""
