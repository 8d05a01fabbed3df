"""Code that leans on Numba's internals. Only `shortcuts` imports it, and kernels compile without it."""
