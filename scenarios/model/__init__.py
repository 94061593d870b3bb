"""The checked scenario, and the rules of time that go with it. Nothing here reads a file."""
