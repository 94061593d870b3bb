"""What the dispatcher knows, and the policies that decide."""
