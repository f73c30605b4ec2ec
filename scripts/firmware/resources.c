#include <stddef.h>
#include "board.h"
#include "resources.h"

#define AT(member) offsetof(struct resource_table, member)
#define ANYWHERE 0xffffffffu
#define VIRTIO_ID_RPMSG 7
#define NAME_SERVICE_FEATURE 1
#define CONTROL_MODULE 0x4a002000u

static char trace_buffer[TRACE_SIZE];

/* The host hands the pool out in this order, so the rings come first. */
__attribute__((section(".resource_table"), used))
volatile struct resource_table resources = {
	.version = 1,
	.count = 6,
	.offsets = { AT(rpmsg), AT(program), AT(pool), AT(mailbox), AT(control), AT(trace) },
	.rpmsg = {
		.type = VDEV, .id = VIRTIO_ID_RPMSG, .features = NAME_SERVICE_FEATURE, .ring_count = 2,
		.rings = { { ANYWHERE, RING_ALIGN, RING_SIZE }, { ANYWHERE, RING_ALIGN, RING_SIZE } },
	},
	.program = { CARVEOUT, 0, 0, 0x100000, .name = "program" },
	.pool = { DEVMEM, POOL_WINDOW, POOL, 0x100000, .name = "pool" },
	.mailbox = { DEVMEM, MAILBOX, MAILBOX_PHYSICAL, 0x1000, .name = "mailbox" },
	.control = { DEVMEM, PERIPHERAL(CONTROL_MODULE), CONTROL_MODULE, 0x1000, .name = "control" },
	.trace = { TRACE, (uint32_t)trace_buffer, TRACE_SIZE, .name = "trace" },
};

/* The buffer holds one string, which starts again when it is full. */
void trace(const char *text)
{
	static unsigned used;

	for (; *text; text++) {
		if (used == TRACE_SIZE - 1)
			used = 0;
		trace_buffer[used++] = *text;
	}
	trace_buffer[used] = 0;
}
