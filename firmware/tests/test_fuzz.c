/* Seeded inputs for the fuzz target. `make fuzz` searches further. */
#include "check.h"
#include "fuzz_core.h"

#define STORIES 10000

TEST(no_story_crashes_the_core_or_takes_a_motor_out_of_range) {
  uint64_t random = 1;
  for (int story = 0; story < STORIES; story++) {
    uint8_t data[400];
    for (size_t i = 0; i < sizeof data; i++) {
      random = random * 6364136223846793005u + 1442695040888963407u;
      data[i] = (uint8_t)(random >> 56);
    }
    LLVMFuzzerTestOneInput(data, sizeof data);
  }
  for (hc_state_t state = HC_STATE_UNCONFIGURED; state <= HC_STATE_LOCKED; state++) {
    CHECK(fuzz_steps_in[state] > STORIES);
  }
  CHECK(fuzz_steps_probing > STORIES);
}
