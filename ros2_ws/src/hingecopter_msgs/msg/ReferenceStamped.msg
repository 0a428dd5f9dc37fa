# One sample of a streamed reference.

std_msgs/Header header  # when it was sent; frame_id is the world
Reference reference     # the pose to be at, with its derivatives
