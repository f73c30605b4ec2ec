/* MDIO buses, phylib and phylink. Every PHY is driven as a plain one of clause 22. */
#include <uapi/linux/mii.h>

#define MII_BUS_ID_SIZE 61
enum { SPEED_10 = 10, SPEED_100 = 100, SPEED_1000 = 1000, DUPLEX_HALF = 0, DUPLEX_FULL };
typedef enum {
	PHY_INTERFACE_MODE_MII, PHY_INTERFACE_MODE_RMII, PHY_INTERFACE_MODE_GMII,
	PHY_INTERFACE_MODE_RGMII, PHY_INTERFACE_MODE_RGMII_ID, PHY_INTERFACE_MODE_RGMII_RXID,
	PHY_INTERFACE_MODE_RGMII_TXID, PHY_INTERFACE_MODE_SGMII,
	PHY_INTERFACE_MODE_TBI, PHY_INTERFACE_MODE_RTBI,
} phy_interface_t;

struct mii_bus {
	struct device dev, *parent;
	const char *name;
	char id[MII_BUS_ID_SIZE];
	void *priv, *read_c45, *write_c45;
	int (*read)(struct mii_bus *bus, int phy, int reg);
	int (*write)(struct mii_bus *bus, int phy, int reg, u16 value);
	int (*reset)(struct mii_bus *bus);
	struct mutex mdio_lock;
	u32 phy_mask, phy_ignore_ta_mask;
};

struct mii_bus *mdiobus_alloc_size(size_t private_size);
int of_mdiobus_register(struct mii_bus *bus, struct device_node *node);
#define mdiobus_alloc() mdiobus_alloc_size(0)
#define mdiobus_free kfree
#define mdiobus_unregister(...) NOTHING

/* One on a fixed link has no bus. */
struct phy_device {
	struct { struct device dev; struct mii_bus *bus; int addr; } mdio;
	int link, speed, duplex, max_speed, irq;
	struct net_device *attached_dev;
	void (*adjust_link)(struct net_device *dev);
	struct phylink *phylink;
};

struct phy_device *of_phy_find_device(struct device_node *node);
struct phy_device *of_phy_connect(struct net_device *dev, struct device_node *node,
				  void (*adjust_link)(struct net_device *), int flags, int mode);
void phy_start(struct phy_device *phy), phy_stop(struct phy_device *phy);
int phy_poll(struct phy_device *phy);
#define phy_read(phy, reg) (phy)->mdio.bus->read((phy)->mdio.bus, (phy)->mdio.addr, reg)
#define phy_write(phy, ...) (phy)->mdio.bus->write((phy)->mdio.bus, (phy)->mdio.addr, __VA_ARGS__)
#define phy_set_max_speed(phy, speed) ((phy)->max_speed = (speed))
#define phy_disconnect(...) NOTHING
#define phy_print_status(...) NOTHING
#define phy_mii_ioctl(...) UNSUPPORTED
#define phy_ethtool_nway_reset NULL
#define fixed_phy_change_carrier NULL
#define of_phy_is_fixed_link(node) of_property_present(node, "fixed-link")
#define of_phy_register_fixed_link(...) 0
#define of_phy_deregister_fixed_link(...) NOTHING
#define of_get_phy_mode(...) -ENODEV

enum { PHYLINK_NETDEV, MAC_10, MAC_100 };
struct phylink_link_state;
struct phylink_config {
	struct device *dev;
	int type, mac_capabilities;
	unsigned long supported_interfaces[1];
};

struct phylink_mac_ops {
	void *mac_config;
	void (*mac_link_down)(struct phylink_config *config, unsigned mode, phy_interface_t interface);
	void (*mac_link_up)(struct phylink_config *config, struct phy_device *phy, unsigned mode,
			    phy_interface_t interface, int speed, int duplex, bool tx_pause, bool rx_pause);
};

struct phylink {
	struct phylink_config *config;
	phy_interface_t interface;
	const struct phylink_mac_ops *ops;
	struct phy_device *phy;
};

int phylink_of_phy_connect(struct phylink *link, struct device_node *node, int flags);
#define phylink_create(config, node, interface, ops) \
	kmemdup((&(struct phylink){ config, interface, ops }), sizeof(struct phylink), 0)
#define phylink_start(link) phy_start((link)->phy)
#define phylink_stop(link) phy_stop((link)->phy)
#define phylink_disconnect_phy(...) NOTHING
#define phylink_destroy kfree
#define phylink_mii_ioctl(...) UNSUPPORTED
#define phylink_ethtool_ksettings_get(...) UNSUPPORTED
#define phylink_ethtool_ksettings_set(...) UNSUPPORTED
#define __set_bit set_bit
#define devm_clk_get_optional_enabled devm_clk_get_enabled
