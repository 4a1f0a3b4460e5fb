// Where a program has the lines, the variables and the assumptions of its source.
import { resolve } from 'node:path';
import {
  type GotoInstruction,
  type GotoModel,
  type GotoSymbol,
  isSet,
  locationIn,
  nil,
  partOf,
  symbolFlags,
  textOf,
  type Tree,
  tree,
} from '../formats/goto/model';
import { entryPoint } from '../model/calls';
import { groupBy } from '../model/collections';
import type { Location } from '../model/location';
import { toBytes } from '../model/text';
import { truthOf } from '../program/exact/instructions';
import { isBookkeeping } from '../program/names';
import { calledFrom, isUsers } from '../program/statements';
import type { Names } from './compiler';

export interface Site {
  /** The identifier of its function. */
  owner: string;
  instruction: GotoInstruction;
}

/** The instructions of one line of the source. */
export interface SourceLine {
  location: Location;
  sites: Site[];
}

export class Places {
  readonly #called: [string, GotoInstruction[]][];

  /** @param copies the originals of the sources that the build has copied */
  constructor(
    private readonly model: GotoModel,
    private readonly cwd: string,
    private readonly copies: Record<string, string> = {},
  ) {
    const called = calledFrom(model, [entryPoint]);
    this.#called = [...model.functions].filter(([name]) => called.has(name));
  }

  locationOf(instruction: GotoInstruction): Location | undefined {
    const recorded = isUsers(instruction) ? locationIn(instruction.location) : undefined;
    const file = recorded && resolve(recorded.directory ?? this.cwd, recorded.file);
    return file ? { file: this.copies[file] ?? file, line: recorded.line } : undefined;
  }

  /** The user's lines that have such an instruction, in the functions that can be called. */
  linesWith(isWanted: (site: Site, before: GotoInstruction | undefined) => boolean): SourceLine[] {
    const found = this.#called.flatMap(([owner, body]) =>
      body.flatMap((instruction, index) => {
        const location = isWanted({ owner, instruction }, body[index - 1]) && this.locationOf(instruction);
        return location ? { location, site: { owner, instruction } } : [];
      }),
    );
    return [...groupBy(found, ({ location }) => `${location.line} ${location.file}`).values()]
      .flatMap((own) => (own[0] ? { location: own[0].location, sites: own.map(({ site }) => site) } : []))
      .sort((a, b) => a.location.file.localeCompare(b.location.file) || a.location.line - b.location.line);
  }

  /** Not those that only stop an execution after a check, or where a tool has cut it off. */
  get assumptions(): SourceLine[] {
    return this.linesWith(
      ({ instruction: { kind, location, condition } }, before) =>
        kind === 'assume' &&
        (isSet(location, 'user-provided') ||
          (before?.kind !== 'assert' &&
            truthOf(condition) === undefined &&
            !textOf(location, 'property_class').startsWith('loop'))),
    );
  }

  /** Where a line begins to run. A `for` does so twice, and a header's function in each unit. */
  startsOf({ file, line }: Location, among = this.#called): Site[] {
    // The tests of a `switch` are located at its cases, and run whichever is taken.
    const isOn = (one: GotoInstruction | undefined): boolean =>
      !!one &&
      textOf(one.location, 'line') === String(line) &&
      !textOf(one.location, 'switch_case_number') &&
      this.locationOf(one)?.file === file;
    const runs = among.flatMap(([owner, body]) => {
      const entered = new Set(body.some(isOn) ? body.flatMap((one) => (isOn(one) ? [] : one.targets)) : []);
      return body.flatMap((first, index) => {
        if (!isOn(first) || (isOn(body[index - 1]) && !entered.has(first))) return [];
        let end = index;
        while (isOn(body[end])) end++;
        return { owner, first, code: body.slice(index, end).find(isCode) };
      });
    });
    const hasCode = runs.some(({ code }) => code);
    const owners = new Map(runs.map(({ owner, first, code }) => [hasCode ? code : first, owner]));
    return [...owners].flatMap(([instruction, owner]) => (instruction ? { owner, instruction } : []));
  }

  /** Whether the line has code in a function that nothing calls. */
  isUncalled(location: Location): boolean {
    return this.startsOf(location, [...this.model.functions]).length > 0;
  }

  /** The variables that an instruction's line can name. */
  namesAt({ owner, instruction }: Site): Names {
    const { symbols, functions } = this.model;
    const body = functions.get(owner) ?? [];
    const index = body.indexOf(instruction);
    const subjectOf = ({ code }: GotoInstruction): string => textOf(code.operands[0] ?? nil, 'identifier');
    const isOver = (name: string): boolean => {
      const last = body.findLastIndex((one) => one.kind === 'dead' && subjectOf(one) === name);
      return last >= 0 && last < index;
    };
    const locals = body
      .slice(0, index)
      .flatMap((one) => (one.kind === 'declare' && !isOver(subjectOf(one)) ? subjectOf(one) : []));
    const parameters = partOf(symbols.get(owner)?.type ?? nil, 'parameters').operands.map((one) =>
      textOf(one, '#identifier'),
    );
    const [module, functionName] = [symbols.get(owner)?.module, textOf(instruction.location, 'function')];
    const isVisible = ({ name, flags, location, module: own, type }: GotoSymbol): boolean =>
      !!(flags & symbolFlags.staticLifetime) &&
      type.id !== 'code' &&
      (name.includes('::')
        ? textOf(location, 'function') === functionName
        : !(flags & symbolFlags.fileLocal) || own === module);
    const statics = [...symbols.values()]
      .filter(isVisible)
      .sort((a, b) => Number(a.name.includes('::')) - Number(b.name.includes('::')));
    const visible = [...statics, ...[...parameters, ...locals].flatMap((name) => symbols.get(name) ?? [])];
    return (expression) => {
      const wanted = expression.kind === 'name' ? toBytes(expression.name) : undefined;
      const symbol =
        wanted &&
        visible.findLast(
          ({ name, baseName }) => !isBookkeeping(name) && (baseName === wanted || baseName === `${wanted}_wrapper`),
        );
      return symbol ? variableOf(symbol) : undefined;
    };
  }
}

export const variableOf = ({ name, type }: GotoSymbol): Tree => tree('symbol', [], { type, identifier: tree(name) });

/** The end of a variable's life, and the jump over an `else`, are located at whichever line is near. */
const isCode = ({ kind, code, condition }: GotoInstruction): boolean =>
  !/^(dead|skip|location|end function)$/.test(kind) &&
  !(kind === 'goto' && condition.id === 'constant') &&
  textOf(code.operands[0] ?? nil, 'identifier') !== '__CPROVER_dead_object';
