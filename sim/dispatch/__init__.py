"""What the world asks of a policy, and what news and new plans change."""
