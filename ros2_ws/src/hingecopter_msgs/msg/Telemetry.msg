# A module's answer to a packet.

uint8 STATE_UNCONFIGURED=0  # it has no parameters, as after a reboot
uint8 STATE_OFF=1           # motors off
uint8 STATE_ARMED=2         # ready; no motor turns yet
uint8 STATE_FLYING=3        # following the host
uint8 STATE_DESCENDING=4    # coming down by itself
uint8 STATE_LOCKED=5        # Bitcraze's supervisor holds the motors off

std_msgs/Header header                  # arrival at the host; frame_id is the module
uint8 module_index                      # 0..3
uint8 sequence_number                   # lowest byte of that of the Command that it answers
uint8 state                             # STATE_*
bool configured                         # its parameters are the host's
bool probing                            # it suspects a failure and is testing its propellers
bool saturated                          # its mixer could not give all that was asked
PropellerState[4] propellers            # of propellers 0..3, the Crazyflie's M1..M4
float64 hinge_angle                     # rad, about the module's y, estimated; within +-pi
geometry_msgs/Vector3 torque            # N m, in the module's axes, from its motor model
float64 battery_voltage                 # V
geometry_msgs/Vector3 specific_force    # m/s^2, in the module's axes; coarse
geometry_msgs/Vector3 angular_velocity  # rad/s, in the module's axes; coarse
