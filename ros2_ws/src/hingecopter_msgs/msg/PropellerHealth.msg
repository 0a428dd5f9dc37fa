# How well one propeller works.

float64 effectiveness  # the share of its thrust that it gives: 1 whole, 0 dead
