"""The preflight check: measures mocap, radios and mounting, and names cause and cure."""
