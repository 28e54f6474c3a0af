"""The mathematics of simplexd, as a plain library."""
