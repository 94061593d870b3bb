"""From the file as written to the model: defaults filled in, references checked, sites placed."""
