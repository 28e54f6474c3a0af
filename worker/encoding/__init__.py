"""The bytes that stand for models, logs and results in the store.

Every later release reads what this one writes. A field may be added with a default; any other
change needs a new FORMAT_VERSION, and a reader for each earlier one.
"""
