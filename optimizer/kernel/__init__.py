"""The compiled search. Nothing in it allocates: every function works on arrays made in `layout`."""
