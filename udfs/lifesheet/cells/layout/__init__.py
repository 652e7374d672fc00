"""Where a table lies in a range, and what stands around it."""
