/* The resource table, by which the host learns what the firmware needs: see Linux's remoteproc.h. */
#include <stdint.h>

#define RING_SIZE 16
#define RING_ALIGN 4096
#define TRACE_SIZE 1024

enum { RING_TO_HOST, RING_FROM_HOST };
enum { CARVEOUT, DEVMEM, TRACE, VDEV };

struct memory_resource {
	uint32_t type, address, physical, size, flags, reserved;
	char name[32];
};

struct resource_table {
	uint32_t version, count, reserved[2];
	uint32_t offsets[6];
	struct {
		uint32_t type, id, notify_id, features, accepted, config_size;
		uint8_t status, ring_count, reserved[2];
		struct { uint32_t address, align, size, notify_id, reserved; } rings[2];
	} rpmsg;
	struct memory_resource program, pool, mailbox, control;
	struct {
		uint32_t type, address, size, reserved;
		char name[32];
	} trace;
};

extern volatile struct resource_table resources;
