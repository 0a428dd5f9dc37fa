#ifndef FUZZ_CORE_H
#define FUZZ_CORE_H

#include "hc_packet.h"

/* Aborts if the core misbehaves. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* How deep the inputs have got. */
extern unsigned long fuzz_steps_in[HC_STATE_LOCKED + 1], fuzz_steps_probing;

#endif
