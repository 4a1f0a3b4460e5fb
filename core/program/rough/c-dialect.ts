import { getOrCreate } from '../../model/collections';
import type { Callee, Steps } from '../../model/steps';
import type { CVariable } from '../../source/c/outline';
import type { Access, Effects } from '../../source/effects';
import { innermost, type Statement } from '../../source/outline';
import type { CSources } from '../c-sources';
import type { Line, Lines } from '../lines';
import { blocksOf, functionName, localPrefix } from '../names';
import type { ProgramSymbol, Scope } from '../program';
import type { Definitions } from './definitions';
import type { Dialect } from './dialect';
import { Code } from './restore/code';

/** What the text of C and C++ says of a trace's variables and calls. */
export class CDialect implements Dialect {
  readonly #code: Code;
  readonly #declarations = new Map<string, CVariable | undefined>();
  readonly #effects = new Map<string, Effects | undefined>();
  readonly #words = new Map<string, Set<string> | undefined>();
  readonly #addressed = new Map<string, boolean>();
  readonly #undeclared = new Map<string, ProgramSymbol[]>();

  constructor(
    private readonly steps: Steps,
    private readonly sources: CSources,
    private readonly lines: Lines,
    private readonly definitions: Definitions,
    private readonly isSliced: boolean,
  ) {
    this.#code = new Code(sources, steps);
  }

  effectsOf({ code }: Statement): Effects | undefined {
    return getOrCreate(this.#effects, code, () => this.sources.effectsOf(code));
  }

  isCalled(callee: Callee, name: string): boolean {
    return callee.identifier === name || (callee.identifier.includes(name) && functionName(callee) === name);
  }

  bodyOf(name: string): Line[] | undefined {
    const { statements, location } = this.#code.definitionOf(name) ?? {};
    return location && statements?.map(({ first }) => this.lines.at(this.sources.fileOf(location), first));
  }

  isChoice(name: string): boolean {
    return /^(__VERIFIER_)?nondet_/.test(name) && !this.bodyOf(name);
  }

  isHarmless(name: string): boolean {
    const words = this.wordsBehind(name);
    const onlyReads =
      words && ![...words].some((word) => /^(=|\+\+|--|mem\w+|str\w+)$/.test(word) || this.bodyOf(word));
    return (
      /^(assert|__CPROVER_(ass\w+|cover|precondition)|(__VERIFIER_)?nondet_\w+|free|[mc]alloc|alloca|l*abs|fabsf?)$/.test(
        name,
      ) || !!onlyReads
    );
  }

  isConstant(name: string): boolean {
    const { definitions } = this;
    return (
      /^(NULL|sizeof|true|false|TRUE|FALSE|u?l*)$/.test(name) ||
      !!this.wordsBehind(name) ||
      definitions.enumerators().has(name) ||
      !!definitions.type(name)
    );
  }

  isFlat({ text, names: [name], route }: Access, { file, number }: Line): boolean {
    const variables = this.sources.files.find((one) => one === file)?.outline?.variables ?? [];
    const type = variables.findLast(
      (one) => one.name === name && one.line <= number && number <= (one.scopeEnd ?? Infinity),
    )?.type;
    return route === 'indexed' && type?.kind === 'array' && /^\w+\[[^[\]]*\](\.\w+)*$/.test(text);
  }

  /** A trace shows that an address is taken, or the text does. An array is passed as one without a sign. */
  isAddressed({ identifier, baseName, owner }: ProgramSymbol): boolean {
    return getOrCreate(this.#addressed, identifier, () => {
      const declared = this.#declarations.get(identifier);
      if (declared && owner) return this.#code.mayBeAddressed(functionName({ identifier: owner }), declared);
      if (identifier.includes('$tmp::')) return false;
      const isScalar =
        declared &&
        this.sources.texts.every((text) => !new RegExp(`&[\\s(]*${baseName.replace(/\W/g, '.')}\\b`).test(text));
      return (
        !isScalar ||
        (declared.type.kind !== 'pointer' &&
          !/\b(int|char|long|short|unsigned)$/.test(declared.type.kind === 'name' ? declared.type.name : ''))
      );
    });
  }

  /** Every definition counts, as the preprocessor is not run. */
  wordsBehind(name: string): Set<string> | undefined {
    return getOrCreate(this.#words, name, () => {
      if (this.#macros(name).length === 0) return undefined;
      const words = new Set([name]);
      for (const word of words) {
        for (const definition of this.#macros(word)) {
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

  enumerators(): Map<string, bigint> {
    return this.definitions.enumerators();
  }

  /** That of a variable that has been met, if the source has it. */
  declared(identifier: string): CVariable | undefined {
    return this.#declarations.get(identifier);
  }

  declarationOf(symbol: ProgramSymbol, running: Callee): Partial<ProgramSymbol> {
    const declared = getOrCreate(this.#declarations, symbol.identifier, () => this.#find(symbol, running));
    const isNested = blocksOf(symbol.identifier).length > 0;
    return { isThreadLocal: declared?.threadLocal, scope: isNested ? this.#scopeOf(symbol, declared) : undefined };
  }

  /** Its static variables, and those of which a sliced trace has nothing. */
  undeclaredIn(callee: Callee, written: ReadonlyMap<string, ProgramSymbol>, isSliced: boolean): ProgramSymbol[] {
    return getOrCreate(this.#undeclared, callee.identifier, () => {
      const statics = [...written.values()].filter(
        ({ storage, identifier }) => storage === 'static' && identifier.startsWith(localPrefix(callee)),
      );
      const { outline, first = 0, last = 0 } = (isSliced && this.#code.definitionOf(functionName(callee))) || {};
      const own = outline?.variables.filter(({ line, isStatic }) => first <= line && line <= last && !isStatic) ?? [];
      const absent = own.map(({ name, line, scopeEnd = 0, blocks, isParameter }): ProgramSymbol => {
        const identifier = `${localPrefix(callee)}${blocks.map((block) => `${block}::`).join('')}absent::${name}`;
        return {
          identifier,
          baseName: name,
          storage: 'local',
          isParameter,
          scope: { first: isParameter ? 0 : line, last: scopeEnd },
        };
      });
      return [
        ...statics.map((symbol) => ({
          ...symbol,
          scope: symbol.scope ?? { first: symbol.location?.line ?? 0, last: Infinity },
        })),
        ...absent,
      ];
    });
  }

  #macros(name: string): string[] {
    if (!/^\w+$/.test(name)) return [];
    const definition = new RegExp(String.raw`^[ \t]*#[ \t]*define[ \t]+${name}\b((?:.*\\\r?\n)*.*)`, 'gm');
    const texts = this.sources.texts.filter((text) => text.includes(name));
    return texts.flatMap((text) => [...text.matchAll(definition)].map(([, rest = '']) => rest));
  }

  #find(symbol: ProgramSymbol, running: Callee): CVariable | undefined {
    const [location, depth] = [
      symbol.isParameter ? running.location : symbol.location,
      blocksOf(symbol.identifier).length,
    ];
    const outline = location && this.sources.fileOf(location).outline;
    if (!outline || outline.unclearLines.has(location.line)) return undefined;
    const namesakes = outline.variables.filter(({ name }) => name === symbol.baseName);
    const statements = outline.statements.get(location.line) ?? [];
    const span = symbol.isParameter
      ? innermost(outline.functions, location.line)
      : { first: statements[0]?.first ?? location.line, last: statements.at(-1)?.last ?? location.line };
    const near = namesakes.filter(({ line }) => span && span.first <= line && line <= span.last);
    if (near.length > 1 && !symbol.isParameter)
      return near.filter(({ blocks }) => blocks.length === depth)[this.#rankOnLine(symbol)];
    // In a sliced trace, the first write may come after the declaration.
    const holdsWrite = ({ line, scopeEnd = 0, blocks }: CVariable): boolean =>
      blocks.length === depth && line < location.line && location.line <= scopeEnd;
    return near[0] ?? (this.isSliced ? namesakes.findLast(holdsWrite) : undefined);
  }

  /** Its place among the namesakes that are declared on the same line and at the same depth. */
  #rankOnLine({ identifier, baseName, location }: ProgramSymbol): number {
    const isAlike = (other: string): boolean => blocksOf(other).length === blocksOf(identifier).length;
    const alike = this.steps.sites.flatMap((site) =>
      site.kind === 'assignment' &&
      site.baseName === baseName &&
      site.location?.line === location?.line &&
      isAlike(site.identifier)
        ? site.identifier
        : [],
    );
    return [...new Set(alike)].sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).indexOf(identifier);
  }

  #scopeOf({ identifier, location }: ProgramSymbol, declared: CVariable | undefined): Scope | undefined {
    const file = location && this.sources.fileOf(location);
    if (!location || !file?.outline || file.outline.unclearLines.has(location.line)) return undefined;
    const first = this.lines.at(file, declared?.line ?? location.line).number;
    if (declared) return { first, last: declared.scopeEnd ?? Infinity, inLoopHead: declared.inLoopHead };
    // A macro declares it: in the block around it, in a block of its own, or for the body of a loop that it heads.
    const { blocks, statements, lines } = file.outline;
    const end = statements.get(first)?.[0]?.last ?? first;
    const around = blocks.filter((block) => block.first < first && first <= block.last);
    if (blocksOf(identifier).length <= around.length) return { first, last: around.at(-1)?.last ?? end };
    if (/^[^{]*;/.test(lines[end - 1] ?? ';')) return { first, last: end };
    const body =
      blocks.find((block) => block.first === end || block.first === end + 1) ?? statements.get(end + 1)?.at(-1);
    return { first, last: body?.last ?? end, inLoopHead: true };
  }
}
