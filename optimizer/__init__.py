"""What to do: arrays in, plans out. Knows nothing of files, graphs or SimPy.

Nothing here is public yet; programs use `sim.plan` and `sim.run`.
"""
