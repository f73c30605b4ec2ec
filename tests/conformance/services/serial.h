/* The serial core and the tty layer, as far as a port's driver sees them. */
#include <termios.h>

/* As in the kernel, an inline function that is not static is also defined for others. */
#define inline inline __attribute__((gnu_inline))

#define ktermios termios
#define WAKEUP_CHARS 256
#define UART_LCR_WLEN(bits) ((bits) - 5)
#define tty_get_char_size(flags) (5 + ((flags) & CSIZE) / CS6)
#define tty_get_frame_size(flags) \
	(2 + tty_get_char_size(flags) + !!((flags) & CSTOPB) + !!((flags) & PARENB))
enum { TIOCM_DTR = 2, TIOCM_RTS = 4, TIOCM_CTS = 32, TIOCM_CAR = 64, TIOCM_RNG = 128, TIOCM_DSR = 256 };
enum { TTY_NORMAL, TTY_BREAK, TTY_FRAME, TTY_PARITY, TTY_OVERRUN };
enum { PORT_UNKNOWN, PORT_CPM, UPIO_MEM, UART_CONFIG_TYPE, UPF_LOW_LATENCY };

/* Bytes from `start` to `end`. No check sends so many that it would have to wrap. */
struct fifo {
	u8 data[4096];
	unsigned start, end;
};
#define kfifo_len(fifo) ((fifo)->end - (fifo)->start)
#define kfifo_is_empty(fifo) (kfifo_len(fifo) == 0)
unsigned take_from(struct fifo *fifo, u8 *into, unsigned most);

struct tty_port { struct fifo xmit_fifo, received; };
struct uart_state { struct tty_port port; };
struct serial_struct { int type, irq, baud_base; };
struct uart_driver {
	void *owner, *cons;
	const char *driver_name, *dev_name;
	int major, minor, nr;
};

struct uart_port {
	spinlock_t lock;
	struct device *dev;
	struct uart_state *state;
	const struct uart_ops *ops;
	struct { int rx, tx, brk, parity, frame, overrun; } icount;
	unsigned line, irq, type, iotype, flags, uartclk, fifosize, sysrq, has_sysrq;
	unsigned read_status_mask, ignore_status_mask;
	unsigned long mapbase;
	u8 x_char;
};

typedef void port_step(struct uart_port *port);
struct uart_ops {
	port_step *stop_tx, *start_tx, *stop_rx, *shutdown, *release_port;
	int (*startup)(struct uart_port *port);
	void (*set_termios)(struct uart_port *port, struct ktermios *new, const struct ktermios *old);
	void (*config_port)(struct uart_port *port, int flags);
	void *tx_empty, *set_mctrl, *get_mctrl, *break_ctl, *type, *request_port, *verify_port;
};

int uart_add_one_port(struct uart_driver *driver, struct uart_port *port);
void tty_insert_flip_char(struct tty_port *port, u8 byte, int flag);
#define uart_register_driver(...) 0
#define uart_unregister_driver(...) NOTHING
#define uart_remove_one_port(...) NOTHING
#define uart_get_baud_rate(port, termios, ...) ((termios)->c_ospeed)
#define uart_update_timeout(...) NOTHING
#define uart_fifo_out(port_of_uart, ...) take_from(&(port_of_uart)->state->port.xmit_fifo, __VA_ARGS__)
#define uart_tx_stopped(...) false
#define uart_write_wakeup(...) NOTHING
#define uart_handle_break(...) UNSUPPORTED
#define uart_handle_sysrq_char(...) false
#define uart_port_lock_irqsave(port, saved) spin_lock_irqsave(&(port)->lock, *(saved))
#define uart_port_unlock_irqrestore(port, saved) spin_unlock_irqrestore(&(port)->lock, saved)
#define tty_buffer_request_room(port, size) (size)
#define tty_flip_buffer_push(...) NOTHING
#define set_current_state(...) NOTHING
#define schedule_timeout msleep
#define nr_irqs INT_MAX
#define MODULE_ALIAS_CHARDEV(...)

/* No port has modem lines, or a clock other than a generator. */
#define devm_gpiod_get_index_optional(...) NULL
#define gpiod_direction_input(...) UNSUPPORTED
#define gpiod_direction_output(...) UNSUPPORTED
#define gpiod_get_value(...) UNSUPPORTED
#define gpiod_set_value(...) UNSUPPORTED
#define clk_get(...) ERR_PTR(-ENOENT)
#define clk_set_rate(...) UNSUPPORTED
