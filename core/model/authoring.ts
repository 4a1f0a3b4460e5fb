// What the editor can tell someone who is writing a proof.

/** A function, macro, attribute or clause that only the verifier knows. */
export interface Primitive {
  /** As it is typed, without `#[` and `!`: `__CPROVER_assume`, `kani::any`. */
  name: string;
  signature: string;
  parameters: string[];
  /** Markdown. */
  help: string;
  kind: 'function' | 'macro' | 'attribute' | 'word';
}

export interface Flag {
  flag: string;
  /** What its value is called, if it takes one. */
  value?: string;
  /** Only those that have one are offered. */
  help?: string;
}

/** Offsets into a text, of which the end is just past it. */
export interface TextRange {
  start: number;
  end: number;
}

export interface Finding extends TextRange {
  kind: 'false-assumption' | 'assignment-in-condition' | 'unknown-option' | 'wrong-option';
  message: string;
  /** What probably belongs there instead. */
  replacement?: string;
}

export interface Vocabulary {
  /** The verifier's name. */
  title: string;
  primitives: Primitive[];
  flags: Flag[];
  /** Whether a flag that is not listed is wrong. Otherwise only one that nearly is listed is. */
  hasAllFlags: boolean;
  /** The flag after which the rest is for another program. */
  lastFlag?: string;
  /** Throws a `UserError` for options that a run would refuse. */
  checkOptions(words: string[]): void;
  /** The names of the calls whose first argument is a condition. */
  assumptions: RegExp;
  assertions: RegExp;
}

/** Takes rows of a signature and its help. The signature tells the name, the kind and the parameters. */
export function primitivesFrom(rows: readonly (readonly [signature: string, help: string])[]): Primitive[] {
  return rows.map(([signature, help]) => {
    const [, name = '', bang, list] =
      /([\w:.]*\w)(!?)(?:::<[^(]*>)?(?:\((.*?)\)(?:\]| ->.*)?|\]| \{.*)?$/.exec(signature) ?? [];
    const kind = signature.startsWith('#[') ? 'attribute' : bang ? 'macro' : list === undefined ? 'word' : 'function';
    return { name, signature, parameters: list ? list.split(', ') : [], help, kind };
  });
}

/** Takes rows such as `--unwind N` and its help, and the names of further flags. */
export function flagsFrom(rows: readonly (readonly [usage: string, help: string])[], others: string): Flag[] {
  const described = rows.map(([usage, help]) => ({ flag: usage.replace(/ .*/, ''), value: usage.split(' ')[1], help }));
  const rest = others
    .trim()
    .split(/\s+/)
    .map((name) => ({ flag: name.startsWith('-') ? name : `--${name}` }));
  return [...described, ...rest];
}
