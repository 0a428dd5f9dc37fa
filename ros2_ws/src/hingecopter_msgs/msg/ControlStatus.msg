# What the controller thought in one tick.

uint8 MODE_DISARMED=0           # motors off
uint8 MODE_ARMED=1              # ready on the ground
uint8 MODE_TAKING_OFF=2         # rising straight up
uint8 MODE_HOLDING=3            # staying at one pose
uint8 MODE_TRACKING=4           # following a trajectory
uint8 MODE_STREAMING=5          # following references from a topic
uint8 MODE_LANDING=6            # coming down on request
uint8 MODE_EMERGENCY_LANDING=7  # coming down unasked, under the host's control
uint8 MODE_BLIND_DESCENT=8      # the modules come down by themselves
uint8 MODE_STOPPING=9           # motors are ordered off; disarmed when all four confirm

std_msgs/Header header                 # time of the tick; frame_id is the world
uint8 mode                             # MODE_*
bool ready_to_arm                      # every arming check passes
bool saturated                         # the allocation fell short of the desired wrench
bool solved                            # false when the QP failed and the fallback flew this tick
float64 trajectory_time                # s; negative on the way to a trajectory's start, NaN without one
FrameState estimate                    # at the tick
Reference reference                    # at the tick, as the user asked for it
geometry_msgs/Wrench desired_wrench    # N and N m, in the frame's axes: what the feedback asks for
geometry_msgs/Wrench allocated_wrench  # N and N m, in the frame's axes: what the modules are to give
ModuleLimits[4] limits                 # of modules 0..3
float64 attitude_given_up              # rad by which the reference attitude is eased to keep position
string reason                          # why it is in this mode, or cannot arm; empty when all is well
