/*
 * An rpmsg service that sends every message back. All its work is done in the mailbox's interrupt.
 * With -DRACE it has a bug that the usual timing hides, and that `socsh explore` finds.
 */
#include <stdbool.h>
#include "board.h"
#include "resources.h"

#define SERVICE "rpmsg-echo"
#define SERVICE_ADDRESS 30
#define NAME_SERVICE_ADDRESS 53
#define STATUS_DRIVER_OK 4

/* A split virtio ring: see Linux's virtio_ring.h. */
struct ring {
	struct { uint64_t address; uint32_t size; uint16_t flags, next; } descriptors[RING_SIZE];
	struct { uint16_t flags, index, heads[RING_SIZE]; } available;
	struct {
		uint16_t flags, index;
		struct { uint32_t head, size; } entries[RING_SIZE];
	} used __attribute__((aligned(RING_ALIGN)));
};

struct message {
	uint32_t source, destination, reserved;
	uint16_t size, flags;
	uint8_t data[];
};

/* The host gives physical addresses. */
static void *in_pool(uint32_t physical)
{
	return (void *)(physical - POOL + POOL_WINDOW);
}

static volatile struct ring *ring_of(int number)
{
	return in_pool(resources.rpmsg.rings[number].address);
}

static unsigned next_head(volatile struct ring *ring)
{
	return ring->available.heads[ring->used.index % RING_SIZE];
}

/* The next buffer that the host has offered, if there is one. */
static struct message *next_buffer(int number)
{
	volatile struct ring *ring = ring_of(number);

	if (ring->available.index == ring->used.index)
		return 0;
	__sync_synchronize();
	return in_pool(ring->descriptors[next_head(ring)].address);
}

static void give_back(int number, unsigned size)
{
	volatile struct ring *ring = ring_of(number);

	ring->used.entries[ring->used.index % RING_SIZE].head = next_head(ring);
	ring->used.entries[ring->used.index % RING_SIZE].size = size;
	__sync_synchronize();
#ifdef RACE
	/* If the host answers the kick before the index has moved, it finds nothing. */
	mailbox_send(number);
	ring->used.index++;
#else
	ring->used.index++;
	__sync_synchronize();
	mailbox_send(number);
#endif
}

static bool send(uint32_t destination, const void *data, unsigned size)
{
	struct message *message = next_buffer(RING_TO_HOST);

	if (!message)
		return false;
	message->source = SERVICE_ADDRESS;
	message->destination = destination;
	message->size = size;
	message->reserved = message->flags = 0;
	for (unsigned i = 0; i < size; i++)
		message->data[i] = ((const uint8_t *)data)[i];
	give_back(RING_TO_HOST, sizeof(*message) + size);
	return true;
}

static bool announce(void)
{
	static const struct { char name[32]; uint32_t address, destroy; } service = {
		SERVICE, SERVICE_ADDRESS
	};

	if (!send(NAME_SERVICE_ADDRESS, &service, sizeof(service)))
		return false;
	trace("announced " SERVICE "\n");
	return true;
}

/* A request stays in its ring until there is a buffer for the reply. */
static void serve_rings(void)
{
	static bool announced;
	struct message *request;

	if (!(resources.rpmsg.status & STATUS_DRIVER_OK))
		return;
	if (!announced)
		announced = announce();
	while ((request = next_buffer(RING_FROM_HOST))) {
		if (!send(request->source, request->data, request->size))
			return;
		give_back(RING_FROM_HOST, 0);
		trace("echoed a message\n");
	}
}

void mailbox_interrupt(void)
{
	while (MAILBOX_COUNT(FIFO_FROM_HOST)) {
		uint32_t message = MAILBOX_MESSAGE(FIFO_FROM_HOST);

		MAILBOX_IRQ_CLEAR = NEW_MESSAGE(FIFO_FROM_HOST);
		if (message == MESSAGE_ECHO_REQUEST)
			mailbox_send(MESSAGE_ECHO_REPLY);
		else
			serve_rings();
	}
}

int main(void)
{
	trace("started\n");
#ifdef CROSSBAR_PHYSICAL
	/* Each slot has 16 bits, and the first is for exception 23. */
	((volatile uint16_t *)PERIPHERAL(CROSSBAR_PHYSICAL))[MAILBOX_EXCEPTION - 23] = MAILBOX_INPUT;
#endif
	MAILBOX_IRQ_ENABLE = NEW_MESSAGE(FIFO_FROM_HOST);
	NVIC_ENABLE(MAILBOX_EXCEPTION - 16);
	for (;;)
		__asm__("wfi");
}
