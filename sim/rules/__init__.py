"""What is allowed and what it costs. Nothing here changes the world; `scenarios.schedule` times the trips."""
