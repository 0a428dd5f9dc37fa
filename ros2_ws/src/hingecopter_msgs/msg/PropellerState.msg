# What one propeller does.

float64 effectiveness  # the share of its thrust that it gives: 1 whole, 0 dead
float64 thrust         # N, along the module's z, from the module's motor model
