"""From bytes on disk to plain values that remember where they were written."""
