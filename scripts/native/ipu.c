/*
 * Firmware for DRA7's first IPU, with plain pointers: it waits for the mailbox message 41, and
 * answers 42. The host has set up the MMU, behind which the IPU has the mailbox at 0x68840000.
 *
 *     socsh native ipu.c --board dra7 --as ipu1 \
 *         --before 'rproc boot ipu1; write 0x48840058 41'
 */
#include <socsh.h>
#include <stdio.h>

struct mailbox {
	uint32_t unused[16];
	uint32_t message[16];
	uint32_t fifo_full[16];
	uint32_t waiting[16];
	struct { uint32_t raw, status, enable, disable; } user[4];
};

#define MAILBOX ((volatile struct mailbox *)0x68840000)
enum { USER = 1, TO_HOST = 4, FROM_HOST = 6, NEW_MESSAGE = 1 << 2 * FROM_HOST };

static volatile uint32_t last;

static void on_mailbox(void *unused)
{
	(void)unused;
	while (MAILBOX->waiting[FROM_HOST])
		last = MAILBOX->message[FROM_HOST];
	MAILBOX->user[USER].status = NEW_MESSAGE;
}

int socsh_main(void)
{
	if (socsh_request_irq(socsh_find_irq("mailbox5.user1"), on_mailbox, NULL))
		return 1;
	MAILBOX->user[USER].enable = NEW_MESSAGE;
	while (last != 41)
		;
	printf("got %u\n", last);
	MAILBOX->message[TO_HOST] = last + 1;
	return 0;
}
