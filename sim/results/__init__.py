"""Everything that is read from the event log."""
