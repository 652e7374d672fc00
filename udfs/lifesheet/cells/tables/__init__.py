"""Mortality tables, curves and scales, from their cells."""
