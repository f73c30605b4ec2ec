/* A TI-SCI request of the core's own, on its own threads of the secure proxy. */
#include "k3.h"

#define SCI_REQUESTS (SCI_REPLIES + 1)
#define THREAD_WORD(thread, n) WORD(SEEN(0x4d000000u) + 0x1000 * (thread) + 4 + 4 * (n))
#define THREAD_COUNT(thread) (WORD(SEEN(0x4a600000u) + 0x1000 * (thread)) & 0xff)
#define WORDS 15

#define SET_DEVICE_STATE 0x0200
#define FLAG_ACK 2
#define STATE_ON 2

bool sci_set_device(uint32_t device, bool on)
{
	const uint32_t request[] = {
		SET_DEVICE_STATE | SCI_HOST << 16, FLAG_ACK, device, 0, on ? STATE_ON : 0
	};
	uint32_t flags;

	/* The count of a thread that sends is its credits. */
	while (!THREAD_COUNT(SCI_REQUESTS))
		;
	for (unsigned n = 0; n < WORDS; n++)
		THREAD_WORD(SCI_REQUESTS, n) = n < sizeof(request) / 4 ? request[n] : 0;

	while (!THREAD_COUNT(SCI_REPLIES))
		;
	flags = THREAD_WORD(SCI_REPLIES, 1);
	/* Reading the last word takes the reply away. */
	THREAD_WORD(SCI_REPLIES, WORDS - 1);
	return flags & FLAG_ACK;
}
