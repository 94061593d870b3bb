"""Fuel: the stock and debts that a stop draws on, what fits a truck, and what its tanks want."""
