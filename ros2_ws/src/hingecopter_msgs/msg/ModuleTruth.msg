# The true state of one simulated module.

float64 hinge_angle           # rad, about the module's y; not wrapped
PropellerTruth[4] propellers  # of propellers 0..3
