"""Portuguese workers' compensation: what the law pays, redeems and levies."""
