/** Each colour of the page and the SVG, on a light and on a dark ground. */
const PALETTE: Readonly<Record<string, readonly [light: string, dark: string]>> = {
  ground: ["#ffffff", "#0d1117"],
  panel: ["#f4f6f9", "#171d26"],
  rule: ["#d0d7de", "#353d48"],
  ink: ["#1c2128", "#e6edf3"],
  muted: ["#59636e", "#9aa4b0"],
  message: ["#0a5cd0", "#6cb2ff"],
  irq: ["#a35200", "#f0a848"],
  fill: ["#11743a", "#52c878"],
  alarm: ["#c01c28", "#ff8580"],
  "alarm-ground": ["#fff0ef", "#2e1518"],
};

/**
 * A style sheet for both themes, from one that names colours as `var(--ink)`. The colours are
 * written out, because many viewers of SVG know no variables.
 */
export function themed(css: string): string {
  const inTheme = (theme: 0 | 1): string =>
    css.replace(/var\(--([\w-]+)\)/g, (_, name: string) => PALETTE[name][theme]);
  return `${inTheme(0)}@media (prefers-color-scheme: dark) {\n${inTheme(1)}}\n`;
}
