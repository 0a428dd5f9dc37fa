"""What a vehicle can hold, from statics alone."""
