"""What is known, what is allowed and what it costs. The rules of time are in `scenarios.model.schedule`."""
