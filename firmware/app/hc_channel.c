/* The stock receive queue is the only thing shared with another task, so the core needs no lock. */
#include "hc_channel.h"

#include "app_channel.h"
#include "crtp.h"

#define RECEIVE_QUEUE_SIZE 10

_Static_assert(HC_MAX_PACKET <= APPCHANNEL_MTU, "our packets must fit the app channel");

static size_t next_packet(uint8_t packet[APPCHANNEL_MTU]) {
  return appchannelReceiveDataPacket(packet, APPCHANNEL_MTU, 0);
}

void hc_channel_receive(hc_channel_t *channel, hc_core_t *core) {
  uint8_t packet[APPCHANNEL_MTU];
  size_t size;
  for (int i = 0; i < RECEIVE_QUEUE_SIZE && (size = next_packet(packet)) > 0; i++) {
    if (hc_core_receive(core, packet, size)) {
      channel->accepted++;
    } else {
      channel->rejected++;
    }
  }
}

void hc_channel_flush(void) {
  uint8_t packet[APPCHANNEL_MTU];
  /* To the end: an empty packet reads like an empty queue. */
  for (int i = 0; i < RECEIVE_QUEUE_SIZE; i++) {
    next_packet(packet);
  }
}

void hc_channel_answer(hc_channel_t *channel, hc_core_t *core) {
  /* The send queue holds two seconds of answers, and one leaves only when a packet arrives. A
   * backlog would thus stay, so the answer remains due until the queue is empty. */
  const int room = crtpGetFreeTxQueuePackets();
  if (room < channel->most_room) {
    return;
  }
  channel->most_room = room;
  uint8_t packet[HC_MAX_PACKET];
  const size_t size = hc_core_telemetry(core, packet);
  if (size > 0) {
    appchannelSendDataPacket(packet, size); /* takes a mutex that only apps use */
  }
}
