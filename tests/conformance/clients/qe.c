/* A user of the QUICC Engine's ports, and of the channels of a QMC. */
#include <soc/fsl/qe/qe.h>
#include <soc/fsl/qe/qmc.h>

/* Sets up the pins that a controller's node names, as a board's file does. */
int pins_set_up(const char *controller)
{
	return par_io_init(of_find_node_by_type(NULL, "par_io")) ?:
	       par_io_of_config(of_find_node_by_path(controller));
}

int brg_set(const char *name, unsigned rate) { return qe_setbrg(qe_clock_source(name), rate, 16); }

static struct qmc_chan *channel;
static unsigned sent, received, received_flags;
static size_t received_length;

static void on_sent(void *context) { sent++; }

static void on_received(void *context, size_t length, unsigned flags)
{
	received_length = length;
	received_flags = flags;
	received++;
}

/* Sets a channel up as qmc_hdlc.c and fsl_qmc_audio.c do. */
int channel_open(const char *path, int buffer_size)
{
	struct qmc_chan_param param = {};
	struct qmc_chan_info info;
	int error;

	channel = qmc_chan_get_bychild(of_find_node_by_path(path));
	if (IS_ERR(channel))
		return PTR_ERR(channel);
	error = qmc_chan_get_info(channel, &info);
	param.mode = info.mode;
	if (info.mode == QMC_HDLC) {
		param.hdlc.max_rx_buf_size = buffer_size + 8;
		param.hdlc.max_rx_frame_size = buffer_size + 4;
	} else {
		param.transp.max_rx_buf_size = buffer_size;
	}
	return error ?: qmc_chan_set_param(channel, &param);
}

/* Sends `data`, and returns how many bytes came back into `reply`, or an error. */
int channel_exchange(const u8 *data, size_t size, u8 *reply, size_t room)
{
	dma_addr_t out, in, spare;
	u8 *buffer = dma_alloc_coherent(NULL, room + 8, &in, 0);
	int error;

	memcpy(dma_alloc_coherent(NULL, size, &out, 0), data, size);
	dma_alloc_coherent(NULL, room + 8, &spare, 0);
	sent = received = 0;
	/* The spare keeps a transparent receiver from running dry before it is stopped. */
	error = qmc_chan_read_submit(channel, in, room, on_received, NULL) ?:
		qmc_chan_read_submit(channel, spare, room, NULL, NULL) ?:
		qmc_chan_write_submit(channel, out, size, on_sent, NULL) ?:
		qmc_chan_start(channel, QMC_CHAN_ALL);
	if (!error && !take(&sent, 100))
		error = -ETIME;
	error = error ?: qmc_chan_stop(channel, QMC_CHAN_WRITE);
	if (!error && !take(&received, 100))
		error = -ETIME;
	error = error ?: qmc_chan_stop(channel, QMC_CHAN_READ) ?: qmc_chan_reset(channel, QMC_CHAN_ALL);
	memcpy(reply, buffer, min(received_length, room));
	return error ?: received_length;
}

int channel_flags(void) { return received_flags; }
