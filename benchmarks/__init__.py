"""Benchmarks. Each one times simplexd beside a peer in the same run."""
