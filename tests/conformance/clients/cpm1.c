/* What the MPC885ADS's file does before any driver probes. */
#include <asm/cpm1.h>
#include <soc/fsl/qe/qe.h>

void mpc8xx_pic_init(void);
unsigned mpc8xx_get_irq(void);
int probe(const char *name);

int board_set_up(const char *core_line)
{
	cpm_reset();
	mpc8xx_pic_init();
	take_core_interrupt(core_line, mpc8xx_get_irq);
	if (probe("cpm-pic") != 1)
		return -ENODEV;
	return cpm1_clk_setup(CPM_CLK_SMC1, CPM_BRG1, CPM_CLK_RTX) ?:
	       cpm1_clk_setup(CPM_CLK_SMC2, CPM_BRG2, CPM_CLK_RTX) ?:
	       cpm1_clk_setup(CPM_CLK_SCC3, CPM_CLK5, CPM_CLK_TX) ?:
	       cpm1_clk_setup(CPM_CLK_SCC3, CPM_CLK6, CPM_CLK_RX) ?: cpm_muram_init();
}
