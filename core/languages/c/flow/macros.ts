import { getOrCreate } from '../../../model/collections';
import type { CSources } from '../../../program/c-sources';

/** What the macros of the sources may stand for. Every definition counts, as the preprocessor is not run. */
export class Macros {
  readonly #own = new Map<string, string[]>();
  readonly #expanded = new Map<string, Set<string> | undefined>();

  constructor(private readonly sources: CSources) {}

  /** The words that a macro can put in its place, its parameters aside. Gives nothing for a name that is no macro. */
  wordsOf(name: string): Set<string> | undefined {
    return getOrCreate(this.#expanded, name, () => {
      if (this.#definitions(name).length === 0) return undefined;
      const words = new Set([name]);
      for (const word of words) {
        for (const definition of this.#definitions(word)) {
          const [, parameters = '', body = ''] = /^(?:\(([^)]*)\))?([^]*)/.exec(definition) ?? [];
          const own = parameters.split(',').map((parameter) => parameter.trim());
          for (const [found] of body.matchAll(/(?<![\w.>])[A-Za-z_]\w*|\+\+|--|(?<![=!<>])=(?!=)|(?<=<<|>>)=/g))
            if (!own.includes(found)) words.add(found);
        }
      }
      words.delete(name);
      return words;
    });
  }

  #definitions(name: string): string[] {
    return getOrCreate(this.#own, name, () => {
      if (!/^\w+$/.test(name)) return [];
      const definition = new RegExp(String.raw`^[ \t]*#[ \t]*define[ \t]+${name}\b((?:.*\\\r?\n)*.*)`, 'gm');
      const texts = this.sources.texts.filter((text) => text.includes(name));
      return texts.flatMap((text) => [...text.matchAll(definition)].map(([, rest = '']) => rest));
    });
  }
}
