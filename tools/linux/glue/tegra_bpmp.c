// What the BPMP's drivers need in order to be a module.
#include <linux/dcache.h>
#include <linux/module.h>

// The two differ only for a file that has been deleted.
char *dentry_path(const struct dentry *dentry, char *buffer, int length)
{
	return dentry_path_raw(dentry, buffer, length);
}

MODULE_DESCRIPTION("Tegra's BPMP");
MODULE_LICENSE("GPL");
