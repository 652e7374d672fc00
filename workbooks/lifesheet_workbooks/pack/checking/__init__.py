"""Reading a pack back, and verifying it."""
