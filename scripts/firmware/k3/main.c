/* Firmware for a K3 core that sends every rpmsg message back. It works in the mailbox's interrupt. */
#include "k3.h"

#define MAILBOX(offset) WORD(SEEN(0x29000000u + 0x10000 * CLUSTER) + (offset))
#define MESSAGE(fifo) MAILBOX(0x40 + 4 * (fifo))
#define IS_FULL(fifo) MAILBOX(0x80 + 4 * (fifo))
#define COUNT(fifo) MAILBOX(0xc0 + 4 * (fifo))
#define CLEAR_EVENTS MAILBOX(0x104 + 0x10 * MAILBOX_USER)
#define ENABLE_EVENTS MAILBOX(0x108 + 0x10 * MAILBOX_USER)
#define DISABLE_EVENTS MAILBOX(0x10c + 0x10 * MAILBOX_USER)
#define NEW_MESSAGE (1u << 2 * FIFO_FROM_HOST)

#define UART_DATA WORD(SEEN(UART))
#define UART_HAS_ROOM (WORD(SEEN(UART) + 0x14) & 0x20)

static bool has_uart;

void kick(uint32_t message)
{
	while (IS_FULL(FIFO_TO_HOST))
		;
	MESSAGE(FIFO_TO_HOST) = message;
}

/* Writes to the trace buffer, which `rproc log` prints, and to the core's own UART. */
void print(const char *text)
{
	for (; *text; text++) {
		rpmsg_trace(*text);
		if (!has_uart)
			continue;
		while (!UART_HAS_ROOM)
			;
		UART_DATA = *text;
	}
}

static void shut_down(void)
{
	print("shutting down\n");
	DISABLE_EVENTS = NEW_MESSAGE;
	has_uart = false;
	sci_set_device(UART_DEVICE, false);
	kick(MESSAGE_SHUTDOWN_ACK);
}

void mailbox_interrupt(void)
{
	while (COUNT(FIFO_FROM_HOST)) {
		uint32_t message = MESSAGE(FIFO_FROM_HOST);

		CLEAR_EVENTS = NEW_MESSAGE;
		if (message == MESSAGE_ECHO_REQUEST)
			kick(MESSAGE_ECHO_REPLY);
		else if (message == MESSAGE_SHUTDOWN)
			shut_down();
		else if (message != MESSAGE_READY)
			rpmsg_serve();
	}
}

void report_fault(void)
{
	print("fault\n");
	kick(MESSAGE_CRASH);
	for (;;)
		__asm__("wfi");
}

int main(void)
{
	has_uart = sci_set_device(UART_DEVICE, true);
	print("started\n");
	ENABLE_EVENTS = NEW_MESSAGE;
	enable_mailbox_interrupt();
	for (;;)
		__asm__("wfi");
}
