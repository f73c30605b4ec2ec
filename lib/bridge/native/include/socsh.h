/*
 * What a C driver calls in place of the hardware. Plain pointers to registers and RAM work too.
 *
 *     cc -g -shared -fPIC $(socsh cflags) driver.c -o driver.so
 *     socsh native driver.so --board tegra186
 *
 * Each call takes 100 ns of virtual time, and so does each access through a plain pointer. Devices
 * act and interrupts are taken then, and during long loops. Call from one thread only.
 */
#ifndef SOCSH_H
#define SOCSH_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The driver defines this, and `socsh native` calls it. Anything but 0 fails the run. */
int socsh_main(void);

/* Registers or RAM by physical address, in the byte order of the board's CPU. */
uint8_t socsh_read8(uint64_t address);
uint16_t socsh_read16(uint64_t address);
uint32_t socsh_read32(uint64_t address);
uint64_t socsh_read64(uint64_t address);
void socsh_write8(uint64_t address, uint8_t value);
void socsh_write16(uint64_t address, uint16_t value);
void socsh_write32(uint64_t address, uint32_t value);
void socsh_write64(uint64_t address, uint64_t value);

/*
 * A plain pointer to the board's RAM, or NULL if the range is not RAM. It is never unmapped.
 * Devices see the stores made through it at the driver's next call, all at once.
 */
void *socsh_map(uint64_t address, size_t size);

/* Publishes the stores made so far, and lets devices go on. Use it for mb() and cpu_relax(). */
void socsh_barrier(void);

/*
 * A buffer below 4 GiB that is not cleared, or NULL if there is no room. `align` is a power of two,
 * or 0 for 64. Its physical address goes to `*address`.
 */
void *socsh_dma_alloc(size_t size, size_t align, uint64_t *address);
void socsh_dma_free(uint64_t address);

/* Virtual time. Interrupts are taken during a delay. */
uint64_t socsh_now_ns(void);
void socsh_delay_ns(uint64_t nanoseconds);

/*
 * Attaches a handler to an interrupt, by the number in its node's `interrupts` property. Returns 0,
 * or -1 if no device has that interrupt or it has a handler already. Handlers do not nest, and one
 * is called again for as long as its line stays raised.
 */
int socsh_request_irq(unsigned irq, void (*handler)(void *context), void *context);
void socsh_free_irq(unsigned irq);

/*
 * The number for an interrupt such as "mailbox5.user1", or -1 if there is none of that name. It
 * also gives one to a line that goes to another processor, and so is in no `interrupts` property.
 */
int socsh_find_irq(const char *name);

/* Hold one interrupt back, as its controller would. What arrives meanwhile stays pending. */
void socsh_mask_irq(unsigned irq);
void socsh_unmask_irq(unsigned irq);

/* Hold all interrupts back, as the CPU would. Saving gives 1 if they were held back already. */
int socsh_irq_save(void);
void socsh_irq_restore(int saved);

/*
 * Sleeps until an interrupt is pending and returns 0, or until the time is up and returns -1. Like
 * Arm's WFI, it wakes after socsh_irq_save() too, and the handler then runs at the restore.
 */
int socsh_wait_for_irq(uint64_t timeout_ns);
#define SOCSH_FOREVER UINT64_MAX

/* Adds a line to the machine's trace. */
void socsh_trace(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Ends the present call into the driver with this result. exit() does so too. */
void socsh_exit(int status) __attribute__((noreturn));
#if defined(__PRAGMA_REDEFINE_EXTNAME) && !defined(__cplusplus)
#pragma redefine_extname exit socsh_exit
#endif

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
