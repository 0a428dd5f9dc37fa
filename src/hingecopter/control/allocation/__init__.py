"""From a wrench to thrusts and hinge angles: one file for each method."""
