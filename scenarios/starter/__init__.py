"""A first scenario for a map: real where the map knows, and with placeholders where it does not."""
