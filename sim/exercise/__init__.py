"""A live exercise in the browser: a controller feeds in events, and a team decides."""
