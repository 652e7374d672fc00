"""The sheets of a valuation: the listing, the bases and the assumptions."""
