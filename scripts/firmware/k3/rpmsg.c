/* The resource table, and an echo service on its rings. See Linux's remoteproc.h and virtio_ring.h. */
#include <stddef.h>
#include "k3.h"

#define SLOTS 256
#define ALIGNMENT 4096
#define TRACE_SIZE 4096
#define DRIVER_OK 4
#define NAME_SERVICE 53

/* The host chooses. Define these to see what happens when firmware insists on addresses. */
#ifndef RING0
#define RING0 0xffffffffu
#endif
#ifndef RING1
#define RING1 0xffffffffu
#endif

enum { TO_HOST, FROM_HOST };

struct vring {
	struct { uint32_t address, address_high, length, flags_and_next; } buffers[SLOTS];
	uint16_t offered_flags, offered_count, offered[SLOTS];
	uint16_t used_flags __attribute__((aligned(ALIGNMENT))), used_count;
	struct { uint32_t buffer, length; } used[SLOTS];
};

struct packet {
	uint32_t from, to, unused;
	uint16_t length, flags;
	char payload[];
};

struct announcement {
	char name[32];
	uint32_t address, flags;
};

/* The first is for `rpmsg call`, and the second for Linux's samples/rpmsg/rpmsg_client_sample.c. */
static const struct announcement services[] = { { "rpmsg-echo", 30 }, { "rpmsg-client-sample", 31 } };

__attribute__((section(".trace"))) static char trace[TRACE_SIZE];

__attribute__((section(".resource_table"), used)) static volatile struct table {
	uint32_t version, count, unused[2], offsets[2];
	struct {
		uint32_t type, virtio_id, notify_id, features, accepted, config_length;
		uint8_t status, ring_count, unused[2];
		struct { uint32_t address, alignment, slots, notify_id, unused; } rings[2];
	} vdev;
	struct { uint32_t type; char *address; uint32_t length, unused; char name[32]; } trace;
} table = {
	.version = 1,
	.count = 2,
	.offsets = { offsetof(struct table, vdev), offsetof(struct table, trace) },
	.vdev = {
		.type = 3, .virtio_id = 7, .features = 1, .ring_count = 2,
		.rings = { { RING0, ALIGNMENT, SLOTS }, { RING1, ALIGNMENT, SLOTS } },
	},
	.trace = { .type = 2, .address = trace, .length = TRACE_SIZE, .name = "trace" },
};

/* The buffer keeps its first lines, and always ends in a zero. */
void rpmsg_trace(char letter)
{
	static unsigned length;

	if (length < TRACE_SIZE - 1)
		trace[length++] = letter;
}

static volatile struct vring *ring(int which)
{
	return (void *)table.vdev.rings[which].address;
}

/* The oldest buffer that the host has offered and not had back, or NULL. */
static struct packet *peek(int which)
{
	volatile struct vring *it = ring(which);

	if (it->offered_count == it->used_count)
		return NULL;
	__sync_synchronize();
	return (void *)it->buffers[it->offered[it->used_count % SLOTS]].address;
}

static void finish(int which, unsigned length)
{
	volatile struct vring *it = ring(which);
	unsigned slot = it->used_count % SLOTS;

	it->used[slot].buffer = it->offered[slot];
	it->used[slot].length = length;
	__sync_synchronize();
	it->used_count++;
	__sync_synchronize();
	kick(which);
}

static bool send(uint32_t from, uint32_t to, const void *payload, unsigned length)
{
	struct packet *packet = peek(TO_HOST);

	if (!packet)
		return false;
	*packet = (struct packet){ .from = from, .to = to, .length = length };
	for (unsigned i = 0; i < length; i++)
		packet->payload[i] = ((const char *)payload)[i];
	finish(TO_HOST, sizeof(*packet) + length);
	return true;
}

/* Whatever finds no free buffer is done after the host's next kick. */
void rpmsg_serve(void)
{
	static unsigned announced;
	struct packet *request;

	if (!(table.vdev.status & DRIVER_OK))
		return;
	for (; announced < sizeof(services) / sizeof(*services); announced++) {
		const struct announcement *service = &services[announced];

		if (!send(service->address, NAME_SERVICE, service, sizeof(*service)))
			return;
		print("announced ");
		print(service->name);
		print("\n");
	}
	while ((request = peek(FROM_HOST)) &&
	       send(request->to, request->from, request->payload, request->length))
		finish(FROM_HOST, 0);
}
