"""From a motion capture system's samples to poses of the frame that are safe to fly on."""
