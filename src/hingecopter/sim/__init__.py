"""The simulated world: physics, four Crazyflies around the C core, mocap and radio links."""
