"""What computes on a problem: the interface, the choice of a backend, and the NumPy backend."""
