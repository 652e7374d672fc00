"""The data that the models take, and their results as they spill."""
