# One module's part of a Command.

float64 thrust                  # N, along the module's z; 0 turns it off. With ORDER_SPIN, of each motor
float64 hinge_angle             # rad, about the module's y; continuous across +-pi
float64 hinge_rate              # rad/s, feed-forward: the module's rate about its hinge, in space
float64 torque_x                # N m, about the module's x
float64 torque_z                # N m, about the module's z
geometry_msgs/Vector3 velocity  # m/s, of the module's centre, in the world's axes
uint8 cut_mask                  # bit j holds propeller j off: an injected failure
uint8 announced_mask            # bit j tells the module that propeller j is dead
