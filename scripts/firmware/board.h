/* Where things are for an IPU. The default is IPU1 of a DRA7 or AM57x; see build.sh for the others. */
#pragma once
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))

/* The node's memory-region, as Linux's trees have it. */
#if defined(OMAP4)
#define POOL 0x98800000u
#elif defined(OMAP5) || defined(IPU2)
#define POOL 0x95800000u
#else
#define POOL 0x9d000000u
#endif

#if defined(OMAP4) || defined(OMAP5)
#define MAILBOX_PHYSICAL 0x4a0f4000u
#define MAILBOX_USER 2
#define FIFO_FROM_HOST 0
#define FIFO_TO_HOST 1
#elif defined(IPU2)
#define MAILBOX_PHYSICAL 0x48842000u
#define CROSSBAR_PHYSICAL 0x4a002854u
#define MAILBOX_INPUT 254 /* of the crossbar */
#else
#define MAILBOX_PHYSICAL 0x48840000u
#define CROSSBAR_PHYSICAL 0x4a0027e0u
#define MAILBOX_INPUT 250
#endif

#ifdef CROSSBAR_PHYSICAL
#define MAILBOX_USER 1
#define FIFO_FROM_HOST 6
#define FIFO_TO_HOST 4
#endif

/* The core's bit-band regions lie over the peripherals, so the resource table maps those higher. */
#define PERIPHERAL(physical) ((physical) + 0x20000000u)
/* The first megabyte of the pool holds the rings and their buffers. */
#define POOL_WINDOW 0x60000000u

#define MAILBOX PERIPHERAL(MAILBOX_PHYSICAL)
#define MAILBOX_MESSAGE(fifo) REG(MAILBOX + 0x40 + 4 * (fifo))
#define MAILBOX_FULL(fifo) REG(MAILBOX + 0x80 + 4 * (fifo))
#define MAILBOX_COUNT(fifo) REG(MAILBOX + 0xc0 + 4 * (fifo))
#define MAILBOX_IRQ_CLEAR REG(MAILBOX + 0x104 + 0x10 * MAILBOX_USER)
#define MAILBOX_IRQ_ENABLE REG(MAILBOX + 0x108 + 0x10 * MAILBOX_USER)
#define NEW_MESSAGE(fifo) (1u << 2 * (fifo))

/* OMAP4 and OMAP5 wire the mailbox to this exception. On DRA7 we route it there. */
#define MAILBOX_EXCEPTION 50

/* Any other message is the number of a ring. */
#define MESSAGE_CRASH 0xffffff02u
#define MESSAGE_ECHO_REQUEST 0xffffff03u
#define MESSAGE_ECHO_REPLY 0xffffff04u

#define NVIC_ENABLE(irq) (REG(0xe000e100u + 4 * ((irq) / 32)) = 1u << (irq) % 32)

static inline void mailbox_send(uint32_t message)
{
	while (MAILBOX_FULL(FIFO_TO_HOST))
		;
	MAILBOX_MESSAGE(FIFO_TO_HOST) = message;
}

/* Adds text to the trace buffer, which `rproc log` prints. */
void trace(const char *text);

void mailbox_interrupt(void);
int main(void);
