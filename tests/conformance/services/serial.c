/* The serial core, with the calls that a check makes on a port. A port is named by its node. */

unsigned take_from(struct fifo *fifo, u8 *into, unsigned most)
{
	unsigned count = min(most, kfifo_len(fifo));

	memcpy(into, fifo->data + fifo->start, count);
	fifo->start += count;
	return count;
}

static void put_into(struct fifo *fifo, const u8 *data, unsigned count)
{
	BUG_ON(fifo->end + count > sizeof(fifo->data));
	memcpy(fifo->data + fifo->end, data, count);
	fifo->end += count;
}

void tty_insert_flip_char(struct tty_port *port, u8 byte, int flag)
{
	WARN_ON(flag != TTY_NORMAL);
	put_into(&port->received, &byte, 1);
}

int uart_add_one_port(struct uart_driver *driver, struct uart_port *port)
{
	port->state = kzalloc(sizeof(*port->state), 0);
	return 0;
}

/* The driver's data start with the port. */
static struct uart_port *port_at(const char *path) { return dev_get_drvdata(device_at(path)); }

/* Opens a port at 8N1. */
int tty_open(const char *path, unsigned baud)
{
	struct ktermios termios = { .c_cflag = CS8 | CREAD, .c_ospeed = baud };
	struct uart_port *port = port_at(path);
	int error = port->ops->startup(port);

	if (!error)
		port->ops->set_termios(port, &termios, NULL);
	return error;
}

void tty_close(const char *path) { port_at(path)->ops->shutdown(port_at(path)); }

void tty_write(const char *path, const u8 *data, unsigned count)
{
	struct uart_port *port = port_at(path);
	int saved;

	uart_port_lock_irqsave(port, &saved);
	put_into(&port->state->port.xmit_fifo, data, count);
	port->ops->start_tx(port);
	uart_port_unlock_irqrestore(port, saved);
}

int tty_read(const char *path, u8 *into, unsigned most)
{
	return take_from(&port_at(path)->state->port.received, into, most);
}
