# One tick of the controller or of the compensation loop. It lets a replay feed the same inputs
# in the same order, whatever the order in which the recorder received them.

std_msgs/Header header  # the stamp of the tick's Command
uint64 sequence_number  # that of the tick's Command
float64 compute_time    # s of wall time that the tick took
LoopInput[] inputs      # all that was taken in since the last tick, oldest first
