/* The network core, with the calls that a check makes on an interface, which is named by its node. */

struct sk_buff *netdev_alloc_skb(struct net_device *dev, unsigned size)
{
	struct sk_buff *skb = kzalloc(sizeof(*skb), 0);

	skb->data = kzalloc(size, 0);
	return skb;
}

void netif_receive_skb(struct sk_buff *skb) { list_add_tail(&skb->queued, &skb->dev->received); }

struct net_device *alloc_etherdev(size_t private_size)
{
	struct net_device *dev = kzalloc(sizeof(*dev), 0);

	dev->name = dev->dev.name = "eth";
	dev->private = kzalloc(private_size, 0);
	INIT_LIST_HEAD(&dev->received);
	return dev;
}

/* The trees leave the address to the boot loader, so every interface gets 02:11:22:33:44:55. */
int of_get_ethdev_address(struct device_node *node, struct net_device *dev)
{
	eth_hw_addr_set(dev, "\x02\x11\x22\x33\x44\x55");
	return 0;
}

/* The CRC with its bits in the other order. */
u32 ether_crc(int length, const u8 *data)
{
	u32 crc = crc32(~0, data, length), reversed = 0;

	for (int bit = 0; bit < 32; bit++)
		reversed = reversed << 1 | (crc >> bit & 1);
	return reversed;
}

static void run_napi(struct tasklet_struct *tasklet)
{
	struct napi_struct *napi = from_tasklet(napi, tasklet, tasklet);

	if (napi->poll(napi, napi->weight) >= napi->weight)
		tasklet_schedule(tasklet);
}

void netif_napi_add_weight(struct net_device *dev, struct napi_struct *napi,
			   int (*poll)(struct napi_struct *napi, int budget), int weight)
{
	*napi = (struct napi_struct){ { run_napi }, poll, weight, .is_scheduled = true };
}

static struct net_device *netdev_at(const char *path) { return dev_get_drvdata(device_at(path)); }

int net_open(const char *path)
{
	struct net_device *dev = netdev_at(path);
	int error = dev->netdev_ops->ndo_open(dev);

	dev->flags |= IFF_UP;
	return error;
}

int net_close(const char *path)
{
	struct net_device *dev = netdev_at(path);

	dev->flags &= ~IFF_UP;
	return dev->netdev_ops->ndo_stop(dev);
}

/* What phylib does once a second. Returns the link's speed, or 0. */
int net_poll_link(const char *path) { return phy_poll(netdev_at(path)->phydev); }

void net_join(const char *path, const u8 *group)
{
	struct net_device *dev = netdev_at(path);

	memcpy(dev->groups[dev->group_count++].addr, group, ETH_ALEN);
	dev->netdev_ops->ndo_set_rx_mode(dev);
}

void net_set_promiscuous(const char *path)
{
	struct net_device *dev = netdev_at(path);

	dev->flags |= IFF_PROMISC;
	dev->netdev_ops->ndo_set_rx_mode(dev);
}

/* A driver that can gather gets what lies beyond 600 bytes as a fragment. */
int net_send(const char *path, const u8 *frame, unsigned size)
{
	struct net_device *dev = netdev_at(path);
	struct sk_buff *skb = netdev_alloc_skb(dev, size);
	int saved, result;

	memcpy(skb->data, frame, skb_put(skb, size));
	if (dev->features & NETIF_F_SG && size > 600) {
		skb->data_len = size - 600;
		skb->frags[skb->nr_frags++] = (skb_frag_t){ skb->data + 600, skb->data_len };
	}
	if (!wait_until(!dev->is_stopped, 100))
		return -ETIME;
	local_irq_save(saved);
	result = dev->netdev_ops->ndo_start_xmit(skb, dev);
	local_irq_restore(saved);
	return result;
}

/* Takes the oldest frame that has come in. Returns its size, or 0 if there is none. */
int net_receive(const char *path, u8 *into)
{
	struct sk_buff *skb = list_first_entry_or_null(&netdev_at(path)->received, typeof(*skb), queued);

	if (!skb)
		return 0;
	list_del(&skb->queued);
	memcpy(into, skb->data, skb->len);
	return skb->len;
}

int net_sent(const char *path) { return netdev_at(path)->stats.tx_packets; }

int net_refused(const char *path)
{
	return netdev_at(path)->stats.rx_errors + netdev_at(path)->stats.rx_dropped;
}
