"""Travel times and routes on the road graph. `router.Router` answers, and the other modules are its parts."""
