"""Compiles functions with Numba and keeps them on disk, for the kernel and the road searches."""
