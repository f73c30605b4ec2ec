/* ucc_geth.c's other half, which is for ethtool, is not built. */
void uec_set_ethtool_ops(struct net_device *dev) {}
