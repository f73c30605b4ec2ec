/* Where things are for each core, and what the files offer each other. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

#define WORD(address) (*(volatile uint32_t *)(address))

#if __ARM_ARCH_PROFILE == 'R'
/* An R5F sees the chip's addresses as they are. */
#define SEEN(physical) (physical)
#define UART 0x02810000u
#define UART_DEVICE 152
#define MAILBOX_IRQ 98
#define OWN_USER SECOND
#define SCI_HOST ((CLUSTER == 2 ? 36 : 41) + 2 * SECOND)
#define SCI_REPLIES ((CLUSTER == 2 ? 2 : 20) + 4 * SECOND)
#else
/* An M4F sees the peripherals only through RAT; m4f.c sets its regions up. */
#define SEEN(physical) \
	((physical) >= 0x40000000u ? (physical) + 0x30000000u : \
	 (physical) >= 0x20000000u ? (physical) + 0xa0000000u : (physical) + 0x60000000u)
#define UART 0x04a00000u
#define UART_DEVICE 149
#define SECOND 0
#define SCI_HOST 30
#define SCI_REPLIES 16
#ifdef AM62
#define CLUSTER 0
#define MAILBOX_IRQ 50
#define OWN_USER 2
#else
#define CLUSTER 6
#define MAILBOX_IRQ 56
#define OWN_USER 3
#endif
#endif

/* Define any of these three wrongly, as in -DFIFO_TO_HOST=5, to see what `why` says. */
#ifndef FIFO_TO_HOST
#define FIFO_TO_HOST (2 * SECOND)
#endif
#ifndef FIFO_FROM_HOST
#define FIFO_FROM_HOST (2 * SECOND + 1)
#endif
#ifndef MAILBOX_USER
#define MAILBOX_USER OWN_USER
#endif

/* Any other mailbox message is the number of a ring. */
#define MESSAGE_READY 0xffffff00u
#define MESSAGE_CRASH 0xffffff02u
#define MESSAGE_ECHO_REQUEST 0xffffff03u
#define MESSAGE_ECHO_REPLY 0xffffff04u
#define MESSAGE_SHUTDOWN 0xffffff14u
#define MESSAGE_SHUTDOWN_ACK 0xffffff15u

/* r5f.c or m4f.c */
void enable_mailbox_interrupt(void);

/* main.c */
void kick(uint32_t message);
void print(const char *text);
void mailbox_interrupt(void);
void report_fault(void);
int main(void);

/* rpmsg.c */
void rpmsg_serve(void);
void rpmsg_trace(char letter);

/* sci.c */
bool sci_set_device(uint32_t device, bool on);
