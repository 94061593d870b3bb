"""Why an order went unserved, or a tank ran dry."""
