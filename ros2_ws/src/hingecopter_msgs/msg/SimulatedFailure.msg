# A failure of a scenario has really happened. No controller reads it.

uint8 MODE_STOP=0  # the propellers spin down
uint8 MODE_LOST=1  # their thrust is gone at once

std_msgs/Header header   # simulated time at which it happened; frame_id is the module
uint8 module_index       # 0..3
uint8 mode               # MODE_*
float64 trajectory_time  # s from the trajectory's start, as the scenario gives it
float64 effectiveness    # the share of their thrust that is left
uint8[] propellers       # 0..3 each
