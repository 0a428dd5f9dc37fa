# A request that reached the controller, with its answer. Fields of other kinds are zero.

uint8 KIND_ARM=0             # see Arm.srv
uint8 KIND_TAKE_OFF=1        # see TakeOff.srv
uint8 KIND_FLY=2             # see FlyTrajectory.srv
uint8 KIND_LAND=3            # see Land.srv
uint8 KIND_STOP=4            # see Stop.srv
uint8 KIND_INJECT_FAILURE=5  # see InjectFailure.srv
uint8 KIND_START_IN_AIR=6    # a simulated flight begins in the air, on this trajectory
uint8 KIND_ABORT=7           # the stack itself asks for an emergency landing

std_msgs/Header header  # when the controller handled it
uint8 kind              # KIND_*
bool accepted           # whether the controller took it on
string message          # why it was refused, or a remark
float64 height          # m, z in the world; of a take-off
float64 duration        # s to follow the trajectory for; NaN for its own length
string trajectory_json  # a scenario's trajectory section, with any file read in
uint8 module_index      # 0..3; of an injected failure
uint8[] propellers      # 0..3 each; of an injected failure
bool announce           # whether the module was told of the injected failure
string reason           # why; of an abort
