// A module for the BeagleBoard-X15: it takes a hardware spinlock, and sends IPU1 a mailbox message.
//
//     deno task linux am57xx-beagle-x15.dtb --module scripts/boot/mailbox_demo.c
#include <linux/device.h>
#include <linux/hwspinlock.h>
#include <linux/mailbox_client.h>
#include <linux/module.h>
#include <linux/of.h>

#define LOCK 3
#define ECHO_REQUEST 0xffffff03

static struct mbox_client client;
static struct mbox_chan *channel;
static struct hwspinlock *lock;

static int __init demo_init(void)
{
	int error;

	// A channel is named in `mboxes`, so this borrows the node of the core that it leads to.
	client.dev = root_device_register("mailbox-demo");
	if (IS_ERR(client.dev))
		return PTR_ERR(client.dev);
	client.dev->of_node = of_find_compatible_node(NULL, NULL, "ti,dra7-ipu");
	channel = mbox_request_channel(&client, 0);
	if (IS_ERR(channel))
		return PTR_ERR(channel);
	lock = hwspin_lock_request_specific(LOCK);
	if (!lock)
		return -ENODEV;

	error = hwspin_lock_timeout(lock, 10);
	if (error)
		return error;
	error = mbox_send_message(channel, (void *)ECHO_REQUEST);
	hwspin_unlock(lock);
	if (error < 0)
		return error;
	pr_info("mailbox_demo: sent %#x under lock %d\n", ECHO_REQUEST, LOCK);
	return 0;
}
module_init(demo_init);

MODULE_DESCRIPTION("A mailbox message under a hardware spinlock");
MODULE_LICENSE("GPL");
