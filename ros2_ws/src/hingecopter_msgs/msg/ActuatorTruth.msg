# The true state of the simulated hinges and propellers. No controller reads it.

std_msgs/Header header  # simulated time; frame_id is the frame
ModuleTruth[4] modules  # of modules 0..3
