"""What lies between the host and the world: packets, radios and motion capture."""
