import { UserError } from '../../model/user-error';

/** What the user adds to Kani's command line. */
export interface Options {
  /** The unstable features, as `-Z` names them. */
  features: string[];
  kani: string[];
  /** What follows `--cbmc-args`. */
  cbmc: string[];
}

const chosen = 'Proofscope chooses the harness';
const read = 'Proofscope has to read the output';
const refused = new Map([
  ['--harness', chosen],
  ['--workspace', chosen],
  ['--only-codegen', 'it verifies nothing'],
  ['--output-format', read],
  ['--quiet', read],
  ['-q', read],
  ['--jobs', `${read}, which it makes terse`],
  ['-j', `${read}, which it makes terse`],
  ['--target-dir', 'builds are kept in .proofscope'],
  ['--coverage', 'use "proofscope run --coverage"'],
  ['--concrete-playback', 'use the action "Concrete Playback" on a failure'],
]);
const repeatable = /^(-F|--features|--c-lib)$/;

/** A later list overrides an earlier one. */
export function mergeOptions(lists: readonly (readonly string[])[]): Options {
  const [flags, features, cbmc] = [new Map<string, string[]>(), new Set<string>(), [] as string[]];
  for (const list of lists) {
    const split = list.includes('--cbmc-args') ? list.indexOf('--cbmc-args') : list.length;
    cbmc.push(...list.slice(split + 1));
    for (const [flag = '', ...values] of grouped(list.slice(0, split))) {
      if (refused.has(flag)) throw new UserError(`Remove ${flag} from the options: ${refused.get(flag)}.`);
      if (!flag.startsWith('-'))
        throw new UserError(`Kani takes no file such as ${flag}. Limit the option to C with "files", or remove it.`);
      if (flag === '-Z' || flag === '--unstable') values.forEach((value) => features.add(value));
      else if (flag !== '--exact')
        flags.set(repeatable.test(flag) ? [flag, ...values].join(' ') : flag, [flag, ...values]);
    }
  }
  return { features: [...features], kani: [...flags.values()].flat(), cbmc };
}

/** Each flag with the words after it. */
function grouped(words: readonly string[]): string[][] {
  const groups: string[][] = [];
  for (const word of words) {
    const joined = /^(-Z)(.+)$|^(--[\w-]+)=(.*)$/s.exec(word)?.slice(1).filter(Boolean);
    if (word.startsWith('-') || groups.length === 0) groups.push(joined ?? [word]);
    else groups.at(-1)?.push(word);
  }
  return groups;
}

const usedBy: [feature: string, use: RegExp][] = [
  ['function-contracts', /\bkani::(requires|ensures|modifies|recursion|proof_for_contract|stub_verified)\b/],
  ['stubbing', /\bkani::stub\s*\(/],
  ['loop-contracts', /\bkani::loop_(invariant|modifies)\b|#\[\s*loop_(invariant|modifies)\b/],
  ['mem-predicates', /\bkani::mem\b/],
  ['ghost-state', /\bkani::shadow\b/],
  ['float-lib', /\bkani::float\b/],
  ['quantifiers', /\bkani::(forall|exists)\b/],
  ['async-lib', /\bkani::(block_on|spawn|futures)|kani::proof[^\]]*\][^;{]*\basync fn\b/],
];

/** One harness that needs a feature which is off keeps its whole crate from compiling. */
export function featuresUsedIn(texts: Iterable<string>): string[] {
  const code = [...texts].flatMap((text) => (text.includes('kani::') ? text.replace(/\/\/.*|\/\*[^]*?\*\//g, '') : []));
  return usedBy.flatMap(([feature, use]) => (code.some((text) => use.test(text)) ? feature : []));
}

/** The features that Kani's errors ask for. */
export function featuresAskedIn(messages: readonly string[]): string[] {
  const asked =
    /activating the unstable `([\w-]+)` feature|Use of unstable feature [`']([\w-]+)|requires `-Z ?([\w-]+)`/;
  return messages.flatMap((message) => asked.exec(message)?.slice(1).find(Boolean) ?? []);
}
