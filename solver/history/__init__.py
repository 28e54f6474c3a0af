"""The log of a solve, and the tableaus rebuilt from it."""
