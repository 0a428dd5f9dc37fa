# Everything that a flight was set up with, so that its recording stands alone.

std_msgs/Header header   # when the controller started
uint16 format_version    # of the recording: its topics and what they mean
string software_version  # of hingecopter
string source            # sim, sil or flight
string physics           # the engine of a simulated flight, such as mujoco; else empty
string setup_json        # platform, gains, controller and limits; a whole scenario if simulated
string fleet_json        # radios and mocap; empty if there are none
