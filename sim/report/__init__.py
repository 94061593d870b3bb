"""The after-action report and the files for other tools, from result files alone."""
