"""Memory and files of the machine, for every other part."""
