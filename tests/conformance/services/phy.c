/* MDIO buses, phylib and phylink. */

static struct phy_device *add_phy(struct device_node *node)
{
	struct phy_device *phy = kzalloc(sizeof(*phy), 0);

	phy->max_speed = SPEED_100;
	platform_set_drvdata(of_find_device_by_node(node), phy);
	return phy;
}

struct phy_device *of_phy_find_device(struct device_node *node)
{
	return platform_get_drvdata(of_find_device_by_node(node));
}

struct mii_bus *mdiobus_alloc_size(size_t private_size)
{
	struct mii_bus *bus = kzalloc(sizeof(*bus), 0);

	bus->priv = kzalloc(private_size, 0);
	return bus;
}

/* Every PHY that the tree lists must answer. */
int of_mdiobus_register(struct mii_bus *bus, struct device_node *node)
{
	struct device_node *child;
	int error = bus->reset ? bus->reset(bus) : 0;

	for_each_available_child_of_node(node, child) {
		struct phy_device *phy = add_phy(child);

		phy->mdio.bus = bus;
		error = error ?: of_property_read_u32(child, "reg", &phy->mdio.addr);
		if (!error && (u16)phy_read(phy, MII_PHYSID1) == 0xffff)
			error = -ENODEV;
	}
	return error;
}

/* The old form of a fixed link has its duplex in the second cell, and its speed in the third. */
static struct phy_device *fixed_phy(struct device_node *node)
{
	struct phy_device *phy = kzalloc(sizeof(*phy), 0);

	WARN_ON(of_property_read_u32_index(node, "fixed-link", 1, (u32 *)&phy->duplex));
	WARN_ON(of_property_read_u32_index(node, "fixed-link", 2, (u32 *)&phy->speed));
	return phy;
}

struct phy_device *of_phy_connect(struct net_device *dev, struct device_node *node,
				  void (*adjust_link)(struct net_device *), int flags, int mode)
{
	struct phy_device *phy = of_phy_is_fixed_link(node) ? fixed_phy(node) : of_phy_find_device(node);

	phy->attached_dev = dev;
	phy->adjust_link = adjust_link;
	return dev->phydev = phy;
}

void phy_start(struct phy_device *phy)
{
	if (!phy->mdio.bus)
		return;
	phy_write(phy, MII_ADVERTISE, ADVERTISE_ALL | ADVERTISE_CSMA);
	if (phy_read(phy, MII_BMSR) & BMSR_ESTATEN)
		phy_write(phy, MII_CTRL1000, phy->max_speed == SPEED_1000 ? ADVERTISE_1000FULL : 0);
	phy_write(phy, MII_BMCR, BMCR_ANENABLE | BMCR_ANRESTART);
}

static void set_link(struct phy_device *phy, bool is_up)
{
	if (phy->link == is_up)
		return;
	phy->link = is_up;
	phy->adjust_link(phy->attached_dev);
}

void phy_stop(struct phy_device *phy) { set_link(phy, false); }

static void read_mode(struct phy_device *phy)
{
	int common = phy_read(phy, MII_ADVERTISE) & phy_read(phy, MII_LPA);
	bool is_gigabit = phy->max_speed == SPEED_1000 && phy_read(phy, MII_STAT1000) & LPA_1000FULL;

	phy->speed = is_gigabit ? SPEED_1000 : common & LPA_100 ? SPEED_100 : SPEED_10;
	phy->duplex = is_gigabit || common & (phy->speed == SPEED_100 ? LPA_100FULL : LPA_10FULL);
}

/* A link that was lost reads as down once, so it is read twice only while it counts as down. */
static bool has_link(struct phy_device *phy)
{
	enum { UP = BMSR_LSTATUS | BMSR_ANEGCOMPLETE };

	if (!phy->link)
		phy_read(phy, MII_BMSR);
	if ((phy_read(phy, MII_BMSR) & UP) != UP)
		return false;
	read_mode(phy);
	return true;
}

int phy_poll(struct phy_device *phy)
{
	set_link(phy, !phy->mdio.bus || has_link(phy));
	return phy->link ? phy->speed : 0;
}

static void tell_mac(struct net_device *dev)
{
	struct phy_device *phy = dev->phydev;
	struct phylink *link = phy->phylink;

	if (phy->link)
		link->ops->mac_link_up(link->config, phy, 0, link->interface, phy->speed, phy->duplex,
				       false, false);
	else
		link->ops->mac_link_down(link->config, 0, link->interface);
}

int phylink_of_phy_connect(struct phylink *link, struct device_node *node, int flags)
{
	struct device_node *phy = of_parse_phandle(node, "phy-handle", 0) ?: node;

	link->phy = of_phy_connect(to_net_dev(link->config->dev), phy, tell_mac, flags, link->interface);
	link->phy->phylink = link;
	return 0;
}
