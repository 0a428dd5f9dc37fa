# A change in a module's health. The newest report of each module gives the vehicle's health.

std_msgs/Header header     # arrival at the host; frame_id is the module
uint8 module_index         # 0..3
PropellerHealth[4] health  # of propellers 0..3, from now on
uint8[] propellers         # those (0..3) that have newly failed; empty when the health is cleared
