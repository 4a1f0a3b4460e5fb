import { type GotoInstruction, nil, partOf, symbolFlags, textOf, type Tree, tree } from '../formats/goto/model';
import type { Audit, Finding } from '../model/answer';
import { isBookkeeping, isContractLibrary } from '../program/names';
import { harnessIn } from '../program/statements';
import { supportingAmong } from '../program/support';
import { truth } from '../program/synthesis';
import { type Edit, probe } from './edit';
import { eachOf, removable } from './groups';
import type { Site, SourceLine } from './places';
import type { Probed, Subject } from './subject';

/** Finds what a passing proof does not need, and what it does not check. */
export class Auditing {
  #deadline = 0;
  #isComplete = true;

  constructor(
    private readonly subject: Subject,
    private readonly seconds: number,
  ) {}

  async run(): Promise<Omit<Audit, 'version'>> {
    const { places, run } = this.subject;
    const [started, budget] = [performance.now(), this.seconds * 1000];
    // Without the assumptions that bound it, a proof can be far harder. The writes are not to wait for that.
    this.#deadline = started + budget / 2;
    const needless = await removable(places.assumptions, (lines, tried) =>
      this.#passesWith(lines, tried, (edit, one) => edit.remove(one)),
    );
    this.#deadline = started + budget;
    const writes = await this.#reached(this.#writes());
    const unchecked = await eachOf(writes, (lines) =>
      this.#passesWith(lines, lines, (edit, one) => edit.replace(one, { code: havocked(one.code) })),
    );
    const findingsOf = (kind: Finding['kind'], lines: SourceLine[], message: string): Finding[] =>
      lines.map(({ location }) => ({ kind, harness: run.harness.id, location, message }));
    const others =
      needless.length > 1
        ? `, and without the ${needless.length > 2 ? `${needless.length - 1} others that are` : 'other one that is'} needless`
        : '';
    const findings = [
      ...findingsOf('needless-assumption', needless, `The proof passes without this assumption${others}.`),
      ...findingsOf('unchecked-write', unchecked, 'The proof passes whatever this line writes.'),
    ];
    // What the time has not allowed to try is not known to be checked.
    const checked = this.#isComplete ? writes.filter((line) => !unchecked.includes(line)) : [];
    return { isComplete: this.#isComplete, findings, checked: checked.map(({ location }) => location) };
  }

  /** Those of the code under proof, to what the user can name or as a function's result. */
  #writes(): SourceLine[] {
    const { model, places, run } = this.subject;
    const harness = harnessIn(model, run.harness.name);
    const isNamed = (target: Tree): boolean => {
      const [name, [base]] = [textOf(target, 'identifier'), target.operands];
      if (target.id !== 'symbol') return target.id === 'dereference' || (!!base && isNamed(base));
      const isAdded =
        !!((model.symbols.get(name)?.flags ?? 0) & symbolFlags.auxiliary) ||
        /__CPROVER|\$tmp/.test(name) ||
        isBookkeeping(name);
      return !isAdded || name.endsWith('#return_value');
    };
    const writes = ({ owner, instruction: { kind, code } }: Site, before: GotoInstruction | undefined): boolean =>
      // `int size = 0;` before the real value is a habit, and no finding.
      !(kind === 'assign' && before?.kind === 'declare' && isLiteral(code.operands[1] ?? nil)) &&
      owner !== harness &&
      !isContractLibrary(owner) &&
      (kind === 'set return value' || (kind === 'assign' && isNamed(code.operands[0] ?? nil))) &&
      textOf(code.operands.at(-1) ?? nil, 'statement') !== 'nondet';
    const lines = places.linesWith(writes).filter(({ location }) => !/^\/usr\/(include|lib)\//.test(location.file));
    const supporting = supportingAmong(
      run.harness.file ?? '',
      lines.map(({ location }) => location.file),
    );
    return lines.filter(({ location }) => !supporting.has(location.file));
  }

  /** Coverage tells of the others. */
  async #reached(lines: readonly SourceLine[]): Promise<SourceLine[]> {
    const edit = this.subject.edit();
    edit.removeAssertions();
    lines.forEach(({ sites }, index) =>
      sites.forEach((site) => edit.insert({ ...site, side: 'before' }, probe(index, truth(true)))),
    );
    const reply = lines.length > 0 ? await this.#solve(edit, false) : undefined;
    this.#isComplete &&= !reply?.doubt;
    return lines.filter((_, index) => reply?.reached.has(index));
  }

  async #passesWith(
    lines: readonly SourceLine[],
    tried: readonly SourceLine[],
    change: (edit: Edit, one: GotoInstruction) => void,
  ): Promise<boolean> {
    const edit = this.subject.edit();
    for (const { instruction } of lines.flatMap(({ sites }) => sites)) change(edit, instruction);
    const reply = await this.#solve(edit, true);
    // A loop that outruns its bound has noticed the change, as a failed assertion has.
    if (reply?.doubt && reply.failed.length === 0 && tried.length === 1) this.#isComplete = false;
    return !!reply && reply.failed.length === 0 && !reply.doubt;
  }

  async #solve(edit: Edit, wantsAny: boolean): Promise<Probed | undefined> {
    const left = (this.#deadline - performance.now()) / 1000;
    this.#isComplete &&= left > 0;
    const { symexSeconds = 0, solverSeconds = this.subject.run.seconds ?? 0 } = this.subject.run.usage ?? {};
    const solving = symexSeconds + solverSeconds;
    // One hard question must leave time for the others.
    const seconds = Math.ceil(Math.min(left, Math.max(this.seconds / 10, 3 * solving)));
    return left > 0 ? this.subject.solve(edit, { checksBounds: true, wantsAny, seconds }) : undefined;
  }
}

const isLiteral = ({ id, operands: [inner] }: Tree): boolean =>
  id === 'typecast' && inner ? isLiteral(inner) : id === 'constant';

/** The same statement, with any value of its type. */
function havocked(code: Tree): Tree {
  const any = tree('side_effect', [], { statement: tree('nondet'), type: partOf(code.operands.at(-1) ?? nil, 'type') });
  return { ...code, operands: code.operands.with(-1, any) };
}
