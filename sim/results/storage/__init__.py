"""Result folders: writing them as one set, and reading them back with a check."""
