/**
 * The files that are a proof's own, and not under proof: those that lie nearer to the harness than the farthest does.
 * Where all lie together, that is the harness's. Where there is no other, there is none.
 */
export function supportingAmong(harness: string, files: readonly string[]): Set<string> {
  const folders = harness.split(/[\\/]/).slice(0, -1);
  const nearness = (path: string): number => {
    const own = path.split(/[\\/]/);
    return [...folders, undefined].findIndex((folder, index) => folder !== own[index]);
  };
  const others = [...new Set(files)].filter((file) => file !== harness && !/^\/usr\/(include|lib)\//.test(file));
  const farthest = Math.min(...others.map(nearness));
  return new Set(others.length > 0 ? [harness, ...others.filter((file) => nearness(file) > farthest)] : []);
}
