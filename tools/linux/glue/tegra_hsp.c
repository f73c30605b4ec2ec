// What tegra-hsp.c needs in order to be a module.
#include <linux/module.h>
#include <soc/tegra/fuse.h>

bool tegra_is_silicon(void)
{
	return true;
}

MODULE_DESCRIPTION("Tegra's HSP");
MODULE_LICENSE("GPL");
