"""Gazebo Harmonic as the physics engine: `plant` is the entry point."""
