"""Closure feeds: `formats` reads their records, `matching` finds the roads, and `closures` joins the two."""
