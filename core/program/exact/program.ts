import { type GotoModel, type GotoSymbol, nil, partOf, symbolFlags, textOf } from '../../formats/goto/model';
import type { Recording } from '../../formats/notation/recording';
import { getOrCreate, groupBy } from '../../model/collections';
import type { RecordedLocation } from '../../model/location';
import type { AssignmentSite, Callee, Site } from '../../model/steps';
import { fromBytes, toBytes } from '../../model/text';
import { clausesOf, isWrapper } from '../contracts';
import { DataModel } from '../data-model';
import { blocksOf, isResult, originalName, recordedSymbol, resultIdentifier, stemOf } from '../names';
import type { Program, ProgramSymbol, Routine, Term, Types } from '../program';
import { offsetBitsIn } from '../rough/architecture';
import type { Type } from '../types';
import { markContracts, wrapperNamesIn } from './bookkeeping';
import { InstanceTypes } from './instance-types';
import { alwaysFails, instructionsOf, locationIn, treesIn, truthOf } from './instructions';
import { GotoTerms } from './terms';
import { constantIn, GotoTypes } from './types';

/** The program that a goto binary holds. A function is turned into instructions when it is first asked for. */
export class ExactProgram implements Program {
  readonly model: DataModel;
  readonly types: Types;
  readonly #layouts: GotoTypes;
  readonly #terms: GotoTerms;
  readonly #symbols = new Map<string, ProgramSymbol>();
  readonly #routines = new Map<string, Routine | undefined>();
  readonly #stoppers = new Map<string, 'exit' | 'failure' | undefined>();
  readonly #hasContracts: boolean;
  readonly #sourceNames: Map<string, string>;
  #uses: { addressed: Set<string>; bound: Set<string> } | undefined;
  #statics: Map<string, ProgramSymbol[]> | undefined;
  #enumerators: Map<string, bigint> | undefined;

  /** @param recording a trace of it, which has the types of the blocks that it allocates */
  constructor(
    private readonly goto: GotoModel,
    recording?: Recording,
  ) {
    const fact = (name: string): bigint | undefined =>
      constantIn(goto.symbols.get(`__CPROVER_architecture_${name}`)?.value ?? nil);
    const pointer = fact('pointer_width') ?? 64n;
    this.model = new DataModel({
      pointer,
      offset: recording ? offsetBitsIn(recording.steps, pointer) : pointer - 8n,
      int: fact('int_width') ?? 32n,
      long: fact('long_int_width') ?? pointer,
      longDouble: fact('long_double_width'),
      charIsUnsigned: fact('char_is_unsigned') === 1n,
      bigEndian: fact('endianness') === 2n,
    });
    this.#hasContracts = [...goto.symbols.values()].some(
      ({ name, mode }) => mode === 'C' && (name.startsWith('contract::') || name.includes('::__in_base_case')),
    );
    this.#sourceNames = this.#hasContracts ? wrapperNamesIn(goto) : new Map<string, string>();
    this.#layouts = new GotoTypes(goto.symbols, this.model);
    this.#terms = new GotoTerms(this.#layouts, (identifier, type) => this.#named(identifier, type));
    this.types = new InstanceTypes(goto.symbols, this.#layouts, this.model, recording);
  }

  /** The languages of its parts, as CBMC calls them: `C`, `cpp`, `java`. */
  get modes(): Set<string> {
    return new Set([...this.goto.symbols.values()].map(({ mode }) => mode));
  }

  /** Its structs and unions, by the names that their language has for them. */
  get records(): { name: string; layout: Type }[] {
    return this.#layouts.definitions
      .filter(({ type }) => type.id === 'struct' || type.id === 'union')
      .map((symbol) => ({ name: fromBytes(symbol.prettyName), layout: this.#layouts.defined(symbol) }));
  }

  /** Whether the program has a variable, as opposed to the verifier making it up as it runs. */
  has(identifier: string): boolean {
    return this.goto.symbols.has(toBytes(identifier));
  }

  /** Whether a variable is a quantifier's, which the verifier declares each time that it meets one. */
  isBound(identifier: string): boolean {
    return (this.#uses ??= usesIn(this.goto)).bound.has(toBytes(identifier));
  }

  symbolAt(site: Site & AssignmentSite, running: Callee): ProgramSymbol {
    const own = this.goto.symbols.get(toBytes(site.identifier));
    if (!own) return recordedSymbol(site, running);
    const symbol = this.#symbol(own);
    // Its first write is its declaration, and so is in its function. No identifier tells that after linking.
    if (symbol.storage === 'local') symbol.owner ??= running.identifier;
    return symbol;
  }

  globals(): ProgramSymbol[] {
    return this.#staticsIn('');
  }

  /** Those whose initialisers were taken out, as nothing that can be reached uses them. */
  slicedGlobals(): ProgramSymbol[] {
    const isSliced = ({ value }: GotoSymbol): boolean =>
      value.id === 'nil' && value.named.has('#no_nondet_initialization');
    return [...this.goto.symbols.values()].filter(isSliced).map((symbol) => this.#symbol(symbol));
  }

  undeclaredIn(callee: Callee): ProgramSymbol[] {
    const { file } = callee.location ?? {};
    const own = this.#staticsIn(originalName(callee)).filter(({ location }) => location?.file === file);
    const copy = (identifier: string): string | undefined => /\$link\d+/.exec(identifier)?.[0];
    const mentioned = (): Set<string> => this.#mentionedIn(callee.identifier);
    // Each file that includes a static function has its own copy of the static variables in it.
    return own.some(({ identifier }) => copy(identifier))
      ? own.filter(({ identifier }) => mentioned().has(identifier))
      : own;
  }

  routine(callee: string): Routine | undefined {
    return getOrCreate(this.#routines, callee, () => {
      const [body, own] = [this.goto.functions.get(toBytes(callee)), this.goto.symbols.get(toBytes(callee))];
      if (!body?.length) return undefined;
      const result = {
        identifier: resultIdentifier(callee),
        baseName: 'return_value',
        storage: 'static',
        isParameter: false,
      } as const;
      const context = { term: this.#terms.of, result, stopIn: (other: string) => this.#stopIn(toBytes(other)) };
      const parameters = partOf(own?.type ?? nil, 'parameters').operands.flatMap((parameter) => {
        const symbol = this.goto.symbols.get(textOf(parameter, '#identifier'));
        return symbol ? this.#symbol(symbol) : [];
      });
      const instructions = instructionsOf(body, context);
      if (this.#hasContracts) markContracts(callee, body, instructions, isWrapper(this.goto, toBytes(callee)));
      for (const symbol of [...parameters, ...instructions.flatMap(({ symbol }) => symbol ?? [])])
        symbol.owner ??= callee;
      // The symbol of a function is of the first unit that declares it, and its variables are of the one that defines it.
      const stem = stemOf(own && locationIn(own.location));
      const declared = instructions.find(({ kind, symbol }) => kind === 'declare' && symbol?.unit)?.symbol;
      const isStatic = !!own && !!(own.flags & symbolFlags.fileLocal);
      return { unit: declared?.unit ?? (isStatic ? own.module : stem), instructions, parameters };
    });
  }

  /** Where the clauses of one kind are, in the contract of a function. */
  placesOfClauses(name: string, kind: Parameters<typeof clausesOf>[2]): RecordedLocation[] {
    const trees = new Set(clausesOf(this.goto, toBytes(name), kind));
    for (const { operands } of trees) for (const operand of operands) trees.add(operand);
    return [...trees].flatMap((tree) => locationIn(partOf(tree, '#source_location')) ?? []);
  }

  isAddressed({ identifier, storage }: ProgramSymbol): boolean {
    const own = toBytes(identifier);
    return (
      storage === 'heap' ||
      (this.#uses ??= usesIn(this.goto)).addressed.has(own) ||
      (!this.goto.symbols.has(own) && !isResult(identifier)) ||
      /\$object$|^__CPROVER_memory$/.test(own)
    );
  }

  enumerators(): Map<string, bigint> {
    if (this.#enumerators) return this.#enumerators;
    const types = this.#layouts.definitions
      .filter(({ type }) => type.id === 'c_enum')
      .map((symbol) => this.#layouts.defined(symbol));
    const all = types.flatMap((type) => (type.kind === 'integer' ? [...(type.enumerators ?? [])] : []));
    const agreed = [...groupBy(all, ([name]) => name).values()].filter(
      (same) => new Set(same.map(([, value]) => value)).size === 1,
    );
    return (this.#enumerators = new Map(agreed.flat()));
  }

  #named(identifier: string, type: Type): Term {
    const own = this.goto.symbols.get(identifier);
    if (type.name === 'function' || own?.type.id === 'code')
      return { kind: 'function', identifier: fromBytes(identifier), location: own && locationIn(own.location), type };
    return own ? { kind: 'symbol', symbol: this.#symbol(own), type } : { kind: 'unreadable' };
  }

  #symbol({ name, baseName, flags, module, location, value }: GotoSymbol): ProgramSymbol {
    return getOrCreate(this.#symbols, name, () => {
      const [isStatic, place] = [!!(flags & symbolFlags.staticLifetime), locationIn(location)];
      return {
        identifier: fromBytes(name),
        baseName: fromBytes(baseName),
        storage: isStatic || name.endsWith('$object') ? 'static' : 'local',
        isParameter: !!(flags & symbolFlags.parameter),
        isAuxiliary:
          (!!(flags & symbolFlags.auxiliary) && !(flags & symbolFlags.parameter)) || this.isBound(fromBytes(name)),
        sourceName: this.#sourceNames.get(name),
        isThreadLocal: isStatic && !!(flags & symbolFlags.threadLocal),
        unit: flags & symbolFlags.fileLocal ? module : undefined,
        location: place,
        scope: isStatic && place && blocksOf(name).length > 0 ? { first: place.line, last: Infinity } : undefined,
        initial:
          !isStatic || flags & symbolFlags.extern
            ? undefined
            : () => (value.id === 'nil' ? zero : this.#terms.of(value)),
      };
    });
  }

  #staticsIn(owner: string): ProgramSymbol[] {
    const isVariable = ({ flags, type }: GotoSymbol): boolean =>
      (flags & (symbolFlags.staticLifetime | symbolFlags.type | symbolFlags.macro)) === symbolFlags.staticLifetime &&
      type.id !== 'code';
    this.#statics ??= groupBy(
      [...this.goto.symbols.values()].filter(isVariable).map((symbol) => this.#symbol(symbol)),
      ({ identifier }) => /^(.*?)::\d+::/.exec(identifier)?.[1] ?? '',
    );
    return this.#statics.get(owner) ?? [];
  }

  #mentionedIn(callee: string): Set<string> {
    const trees = treesIn(this.goto.functions.get(toBytes(callee)) ?? []);
    return new Set([...trees].map((tree) => fromBytes(textOf(tree, 'identifier'))));
  }

  /** `exit` and `abort` assume what is false. */
  #stopIn(callee: string): 'exit' | 'failure' | undefined {
    return getOrCreate(this.#stoppers, callee, () => {
      const body = this.goto.functions.get(callee) ?? [];
      const first = body.find(
        ({ kind, condition }) => kind === 'goto' || (kind === 'assume' && truthOf(condition) === false),
      );
      if (first?.kind !== 'assume') return undefined;
      return body.slice(0, body.indexOf(first)).some(alwaysFails) ? 'failure' : 'exit';
    });
  }
}

const zero: Term = { kind: 'primitive', name: 'zero', operands: [] };

/** The variables whose addresses are taken, and those that quantifiers bind. */
function usesIn({ functions }: GotoModel): { addressed: Set<string>; bound: Set<string> } {
  const [addressed, bound] = [new Set<string>(), new Set<string>()];
  for (const tree of treesIn([...functions.values()].flat())) {
    let part = tree.id === 'address_of' ? tree.operands[0] : undefined;
    while (part && part.id !== 'symbol' && part.id !== 'dereference') part = part.operands[0];
    if (part) addressed.add(textOf(part, 'identifier'));
    const binder = /^(forall|exists)$/.test(tree.id) ? tree.operands[0] : undefined;
    for (const one of binder ? [binder, ...binder.operands] : []) bound.add(textOf(one, 'identifier'));
  }
  return { addressed, bound };
}
