# The true state of one simulated propeller.

float64 thrust  # N, along the module's z
