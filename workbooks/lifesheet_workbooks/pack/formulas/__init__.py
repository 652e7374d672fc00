"""Formulas that are written with their results, and recorded for the fingerprint."""
