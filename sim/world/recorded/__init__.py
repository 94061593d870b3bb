"""The policy `actual`: a period as its tickets tell it."""
