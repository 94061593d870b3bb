"""The words that all layers share: trips, orders, volumes, a truck's state, and the records of the log."""
