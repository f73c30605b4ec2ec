/* What the files of the 8xx platform need. The chip is an MPC885, with its registers where the ADS has them. */
#define VIRT_IMMR_BASE (IO_MARK | 0xff000000)
#define mfspr(name) 0xff000900
