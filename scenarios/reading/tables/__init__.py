"""The parts of the table reader: the two kinds of file, the header, numbers and dates."""
