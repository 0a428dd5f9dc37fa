# What one control tick sends to the four modules.

uint8 ORDER_IDLE=0     # start nothing; a flying module takes it as a lost host and descends
uint8 ORDER_ARM=1      # get ready; accepted only straight after ORDER_IDLE
uint8 ORDER_FLY=2      # follow the command
uint8 ORDER_DESCEND=3  # come down on the IMU alone
uint8 ORDER_STOP=4     # motors off now
uint8 ORDER_SPIN=5     # armed on the bench: turn the motors that are not cut, gently

uint8 MIXER_BLIND=0          # as if nothing had failed
uint8 MIXER_ADJUSTED=1       # hinge torque first, then thrust, then what is left of Mx and Mz
uint8 MIXER_HOLD_TORQUE_X=2  # the paper's first strategy for one dead propeller

std_msgs/Header header                # time of the tick; frame_id is the world
uint64 sequence_number                # counts ticks; radio packets carry its lowest byte
uint8 order                           # ORDER_*
uint8 mixer                           # MIXER_*
bool detect                           # whether the modules look for failures themselves
bool compensate                       # whether the compensation loop should add its torques
geometry_msgs/Quaternion orientation  # frame to world, predicted for the packet's arrival
float64 height                        # m above the resting height, for a descent without the host
ModuleCommand[4] modules              # of modules 0..3, which sit at -y, -x, +y and +x
