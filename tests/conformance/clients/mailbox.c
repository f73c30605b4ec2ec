/* Clients of any mailbox whose messages are words or pairs of words, and of the Message Manager. */
#include <linux/mailbox_client.h>
#include <linux/soc/ti/ti-msgmgr.h>

static struct client {
	struct mbox_client client;
	struct mbox_chan *channel;
	u32 inbox[64];
	unsigned received, taken, unread, done;
} clients[4];
static int client_count;

static void on_word(struct mbox_client *client, void *message)
{
	struct client *self = container_of(client, struct client, client);

	self->inbox[self->received++ % ARRAY_SIZE(self->inbox)] = (uintptr_t)message;
	self->unread++;
}

static void on_done(struct mbox_client *client, void *message, int error)
{
	container_of(client, struct client, client)->done += !error;
}

/* Opens an entry of a node's `mboxes`, and returns a handle or an error. */
int mailbox_open(const char *path, int index)
{
	struct client *self = &clients[client_count];

	self->client = (struct mbox_client){
		device_at(path), .rx_callback = on_word, .tx_done = on_done,
	};
	self->channel = mbox_request_channel(&self->client, index);
	return IS_ERR(self->channel) ? PTR_ERR(self->channel) : client_count++;
}

void mailbox_close(int handle) { mbox_free_channel(clients[handle].channel); }
int mailbox_flush(int handle) { return mbox_flush(clients[handle].channel, 10); }
int mailbox_done(int handle) { return clients[handle].done; }

/* For a channel on which the client alone knows when a message is through. */
void mailbox_confirm(int handle) { mbox_client_txdone(clients[handle].channel, 0); }

int mailbox_send(int handle, uintptr_t message)
{
	int place = mbox_send_message(clients[handle].channel, (void *)message);

	return min(place, 0);
}

int mailbox_receive(int handle)
{
	struct client *self = &clients[handle];

	if (!take(&self->unread, 10))
		return -ETIME;
	return self->inbox[self->taken++ % ARRAY_SIZE(self->inbox)];
}

/* Altera's messages are a command and a pointer, which the inbox takes one after the other. */
static void on_pair(struct mbox_client *client, void *message)
{
	for (int i = 0; i < 2; i++)
		on_word(client, (void *)(uintptr_t)((u32 *)message)[i]);
}

void pair_listen(int handle) { clients[handle].client.rx_callback = on_pair; }

int pair_send(int handle, u32 command, u32 pointer)
{
	u32 *pair = kcalloc(2, sizeof(*pair), 0);

	pair[0] = command;
	pair[1] = pointer;
	return mailbox_send(handle, (uintptr_t)pair);
}

static u8 *reply_buffer;

static void on_reply(struct mbox_client *client, void *data)
{
	struct ti_msgmgr_message *message = data;

	memcpy(reply_buffer, message->buf, message->len);
	on_word(client, NULL);
}

/* Sends a request as ti_sci.c does, and waits for a reply of up to 64 bytes. */
int msgmgr_exchange(int tx, int rx, u8 *request, size_t size, u8 *reply)
{
	struct ti_msgmgr_message message = { size, request, clients[rx].channel, 10 };
	int error;

	reply_buffer = reply;
	clients[rx].client.rx_callback = on_reply;
	error = mailbox_send(tx, (uintptr_t)&message);
	mailbox_confirm(tx);
	return error ?: mailbox_receive(rx);
}
