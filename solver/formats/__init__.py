"""Readers and writers of models and results."""
