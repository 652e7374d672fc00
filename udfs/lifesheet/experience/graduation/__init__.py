"""Smooth rates from deaths and exposure, and the tests of how well a table fits them."""
