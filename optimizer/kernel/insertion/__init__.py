"""Find one visit its place: for a `whole` order by bounds, and for `parts` by estimates."""
