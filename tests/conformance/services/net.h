/* The network core, as far as an Ethernet driver sees it. */

#define ETH_ALEN 6
#define ETH_HLEN 14
#define IFNAMSIZ 16
#define MAX_SKB_FRAGS 17
enum { IFF_UP = 1, IFF_PROMISC = 2, IFF_ALLMULTI = 4, NETIF_F_SG = 1 };
typedef u64 netdev_features_t, atomic64_t;
typedef enum { NETDEV_TX_OK, NETDEV_TX_BUSY } netdev_tx_t;

typedef struct {
	u8 *data;
	unsigned size;
} skb_frag_t;

struct sk_buff {
	u8 *data;
	/* In all, and in the fragments. */
	unsigned len, data_len;
	int protocol, nr_frags;
	skb_frag_t frags[MAX_SKB_FRAGS];
	struct net_device *dev;
	struct list_head queued;
};

struct sk_buff *netdev_alloc_skb(struct net_device *dev, unsigned size);
void netif_receive_skb(struct sk_buff *skb);
#define skb_shinfo(skb) (skb)
#define skb_reserve(skb, size) ((skb)->data += (size))
#define skb_put(skb, size) ((skb)->len += (size))
#define skb_copy_from_linear_data(skb, into, size) memcpy(into, (skb)->data, size)
#define skb_frag_size(frag) ((frag)->size)
#define skb_frag_dma_map(dev, frag, ...) virt_to_phys((frag)->data)
#define skb_tx_timestamp(...) NOTHING
#define dev_kfree_skb kfree
#define dev_kfree_skb_any kfree
#define dev_consume_skb_any kfree
#define eth_type_trans(skb, receiver) ((skb)->dev = (receiver), 0)

struct sockaddr { u8 sa_data[ETH_ALEN]; };
struct netdev_hw_addr { u8 addr[ETH_ALEN]; };
struct ifreq;

struct net_device {
	struct device dev;
	const char *name;
	u8 dev_addr[ETH_ALEN];
	const struct net_device_ops *netdev_ops;
	const struct ethtool_ops *ethtool_ops;
	struct phy_device *phydev;
	struct {
		int tx_packets, tx_bytes, tx_errors, tx_heartbeat_errors, tx_window_errors;
		int tx_aborted_errors, tx_fifo_errors, tx_carrier_errors, collisions;
		int rx_packets, rx_bytes, rx_errors, rx_dropped;
		int rx_length_errors, rx_frame_errors, rx_crc_errors;
	} stats;
	unsigned long flags, features, base_addr, watchdog_timeo, mtu, max_mtu;
	bool is_stopped;
	struct netdev_hw_addr groups[4];
	int group_count;
	struct list_head received;
	void *private;
};

struct net_device_ops {
	int (*ndo_open)(struct net_device *dev), (*ndo_stop)(struct net_device *dev);
	netdev_tx_t (*ndo_start_xmit)(struct sk_buff *skb, struct net_device *dev);
	void (*ndo_set_rx_mode)(struct net_device *dev);
	void *ndo_tx_timeout, *ndo_eth_ioctl, *ndo_change_carrier;
	void *ndo_validate_addr, *ndo_set_mac_address;
};

struct net_device *alloc_etherdev(size_t private_size);
int of_get_ethdev_address(struct device_node *node, struct net_device *dev);
u32 ether_crc(int length, const u8 *data);
#define register_netdev(...) 0
#define unregister_netdev(...) NOTHING
#define free_netdev kfree
#define netdev_priv(netdev) ((netdev)->private)
#define to_net_dev(inner) container_of(inner, struct net_device, dev)
#define SET_NETDEV_DEV(netdev, device) ((netdev)->dev.parent = (device))
#define netdev_mc_count(dev) ((dev)->group_count)
#define netdev_for_each_mc_addr(each, dev) \
	for (each = (dev)->groups; each < (dev)->groups + (dev)->group_count; each++)
#define eth_hw_addr_set(dev, address) memcpy((dev)->dev_addr, address, ETH_ALEN)
#define is_valid_ether_addr(address) !((address)[0] & 1)
#define eth_validate_addr NULL
#define eth_mac_addr NULL

#define netif_running(dev) ((dev)->flags & IFF_UP)
#define netif_queue_stopped(dev) ((dev)->is_stopped)
#define netif_stop_queue(dev) ((dev)->is_stopped = true)
#define netif_start_queue(dev) ((dev)->is_stopped = false)
#define netif_wake_queue netif_start_queue
#define netif_tx_stop_all_queues netif_stop_queue
#define netif_tx_start_all_queues netif_start_queue
#define netif_tx_wake_all_queues netif_start_queue
#define netif_carrier_off(...) NOTHING
#define netdev_sent_queue(...) NOTHING
#define netdev_completed_queue(...) NOTHING
#define netdev_reset_queue(...) NOTHING
#define device_set_wakeup_capable(...) NOTHING
#define device_set_wakeup_enable(...) NOTHING
#define rtnl_lock() NOTHING
#define rtnl_unlock() NOTHING

/* There is no watchdog: a frame that never leaves fails its check. */
#define __netdev_watchdog_up(...) NOTHING
#define netif_tx_schedule_all(...) UNSUPPORTED
#define schedule_work(...) UNSUPPORTED
#define cancel_work(...) NOTHING
#define cancel_work_sync cancel_work

/* Every message is wanted. */
#define NETIF_MSG_IFUP 1
#define netif_msg_init(...) 0
#define netif_msg_drv(...) true
#define netif_msg_probe netif_msg_drv
#define netif_msg_link netif_msg_drv
#define netif_msg_ifup netif_msg_drv
#define netif_msg_rx_err netif_msg_drv
#define netif_err(private, kind, netdev, ...) pr_err(__VA_ARGS__)

struct napi_struct {
	struct tasklet_struct tasklet;
	int (*poll)(struct napi_struct *napi, int budget);
	int weight;
	/* Disabled counts as scheduled. */
	bool is_scheduled;
};
void netif_napi_add_weight(struct net_device *dev, struct napi_struct *napi,
			   int (*poll)(struct napi_struct *napi, int budget), int weight);
#define netif_napi_add(...) netif_napi_add_weight(__VA_ARGS__, 64)
#define napi_disable(napi) ((napi)->is_scheduled = true)
#define napi_enable(napi) ((napi)->is_scheduled = false)
#define napi_schedule_prep(napi) (!(napi)->is_scheduled && napi_disable(napi))
#define __napi_schedule(napi) tasklet_schedule(&(napi)->tasklet)
#define napi_complete_done(napi, work) napi_enable(napi)

/* Nobody runs ethtool. */
enum { ETHTOOL_RX_COPYBREAK };
struct ethtool_drvinfo { char driver[32]; };
struct ethtool_regs { int len, version; };
struct ethtool_tunable { int id; };
struct ethtool_rx_flow_spec {};
struct ethtool_link_ksettings;
struct ethtool_ops {
	void *get_drvinfo, *get_regs_len, *get_regs, *nway_reset, *get_link, *get_ts_info;
	void *get_msglevel, *set_msglevel, *get_tunable, *set_tunable;
	void *get_link_ksettings, *set_link_ksettings;
};
#define ethtool_op_get_link NULL
#define ethtool_op_get_ts_info NULL
