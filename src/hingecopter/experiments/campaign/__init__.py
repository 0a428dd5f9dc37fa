"""Many flights from one file: planning, flying, resuming and summing up."""
