# The radio link to one module. Counts run from the bridge's start. NaN stands for not known.

std_msgs/Header header    # when the figures were taken; frame_id is the module
uint8 module_index        # 0..3
bool connected            # the link is open and the module answers
uint32 reconnections      # times that the link was opened again
uint64 packets_sent       # handed to the radio
uint64 packets_received   # answers from the module
uint64 packets_dropped    # never sent, because a newer command came first
float64 send_rate         # Hz, lately
float64 receive_rate      # Hz, lately
float64 loss              # share (0..1) of recent packets without an answer
float64 round_trip        # s, typical of recent packets
float64 round_trip_peak   # s, longest of recent packets
float64 link_quality      # 0..1, from the radio's count of retries
float64 signal_strength   # dBm, at the module
