/** The folder for what socsh can make again. It may not exist yet. */
export function cacheFolder(): string | undefined {
  const home = Deno.env.get("HOME");
  const cache = Deno.env.get("XDG_CACHE_HOME") || (home && `${home}/.cache`);
  return cache && `${cache}/socsh`;
}
