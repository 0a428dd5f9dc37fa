# Names one message that a loop has taken in.

uint8 KIND_POSE=0       # a mocap pose
uint8 KIND_TELEMETRY=1  # a Telemetry
uint8 KIND_FAILURE=2    # a FailureReport
uint8 KIND_REFERENCE=3  # a ReferenceStamped
uint8 KIND_REQUEST=4    # a HandledRequest, which the controller has published

uint8 kind                        # KIND_*
uint8 module_index                # 0..3 for telemetry and failures, else 0
builtin_interfaces/Time stamp     # the stamp in that message's header
builtin_interfaces/Time received  # when the loop took it in
