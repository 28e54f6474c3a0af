"""Linear systems with a basis matrix, for replay and proofs. Nothing here needs Numba."""
