"""The vehicle, its configuration files and its reference trajectories."""
