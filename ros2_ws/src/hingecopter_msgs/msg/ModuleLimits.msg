# What the allocator may ask of one module.

float64 max_thrust  # N, along the module's z
