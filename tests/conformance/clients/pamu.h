/* What the PAMU's driver needs beyond the common stand-in. */
#define __GFP_ZERO 0
#define alloc_pages(flags, order) kzalloc(PAGE_SIZE << (order), flags)
#define page_address(page) ((void *)(page))
#define page_to_phys virt_to_phys
#define free_pages(...) NOTHING
#define kfree_sensitive kfree
/* No chip has this version, so the driver skips an erratum's detour through the coherency fabric. */
#define mfspr(number) 0

void of_get_address(NODE, int index, u64 *size, void *flags);
struct platform_device *platform_device_alloc(const char *name, int id);
int platform_device_add(struct platform_device *device);

/*
 * The driver runs on PowerPC alone, so it fills in the PAMU's tables with no conversion. The
 * registers are left out: the driver takes their addresses, which the pragma forbids.
 */
#pragma GCC diagnostic ignored "-Wscalar-storage-order"
#pragma scalar_storage_order big-endian
#define pamu_mmap_regs __attribute__((scalar_storage_order("little-endian"))) pamu_mmap_regs
#include <drivers/iommu/fsl_pamu.h>
#undef pamu_mmap_regs
#pragma scalar_storage_order default
