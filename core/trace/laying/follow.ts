import type { Frame } from '../../model/calls';
import type { Site } from '../../model/steps';
import type { Line } from '../../program/lines';
import type { RoughProgram } from '../../program/rough/program';
import type { Routes } from '../../program/rough/routes';
import type { Execution } from '../execution';
import type { Guide } from '../guide';
import type { Path } from '../path';
import { Declarations } from './declarations';

/** Lays a trace over a rough program, line by line. */
export class Follower {
  readonly #declarations: Declarations;
  /** By frame: its newest tick, or else that of its call. */
  readonly #latest: Int32Array;
  /** By frame: the line that control last really came to, while its newest tick resumes an earlier one. */
  readonly #resumedFrom = new Map<Frame, Line>();

  constructor(
    private readonly execution: Execution,
    private readonly path: Path,
    private readonly program: Pick<RoughProgram, 'instructionOn' | 'failureOn'>,
    private readonly routes: Routes,
    private readonly guide: Guide,
  ) {
    this.#declarations = new Declarations(execution);
    this.#latest = new Int32Array(execution.frames.length).fill(-1);
  }

  run(): void {
    const { execution, path, guide } = this;
    const { steps } = execution;
    for (let step = 0; step < steps.length; step++) {
      const [site, running] = [steps.site(step), execution.frameAt(step)];
      const host = guide.hostOf(running);
      const frame = host ?? running;
      const line = host && step >= running.body && guide.lineAt(step, running, this.#lineOf(host));
      if (line) this.#arrive(site, step, frame, line);
      // Before a call or the failure, only an earlier statement of the same line can have written.
      if (path.isSliced && site.kind !== 'assignment' && site.kind !== 'location')
        this.#noteGap(step, frame, site.kind === 'return' ? 0 : 2);
      const tick = this.#latest[step < running.body ? running.id : frame.id] ?? -1;
      const callee = site.kind === 'call' && execution.calls.from(step);
      if (callee) this.#latest[callee.id] = tick;
      this.#declarations.note(step, Math.max(0, path.length - 1));
      path.attribute(step, tick, this.#continues(step, tick));
    }
    this.#fail();
  }

  /** Where a line has several assignments, only the parts after a declaration are sure to be of one. */
  #continues(step: number, tick: number): boolean {
    const { execution, path } = this;
    const { steps } = execution;
    const variable = execution.variableAt(step);
    if (!variable || step === 0 || variable !== execution.variableAt(step - 1) || path.tickOf(step - 1) !== tick)
      return false;
    if (!/[.[]/.test(steps.target(step))) return false;
    const [start, isShown] = [path.startOf(step - 1), !!this.guide.hostOf(execution.frameAt(step))];
    if (
      step < execution.frameAt(step).body ||
      (variable.storage === 'heap' && start === variable.writes[0] && !isShown)
    )
      return true;
    if (isShown && steps.site(step - 1).hidden) return false;
    const count =
      tick < 0 || !isShown
        ? 0
        : (path.instructionAt(tick).line?.statements ?? []).flatMap(({ assignments }) => assignments).length;
    return (
      count < 2 || (start > 0 && execution.isDeclaration(start - 1) && execution.variableAt(start - 1) === variable)
    );
  }

  #own(frame: Frame): number | undefined {
    const tick = this.#latest[frame.id] ?? -1;
    return tick >= 0 && this.path.frameAt(tick) === frame ? tick : undefined;
  }

  #lineOf(frame: Frame): Line | undefined {
    const tick = this.#own(frame);
    return tick === undefined ? undefined : this.path.instructionAt(tick).line;
  }

  #arrive(site: Site, step: number, frame: Frame, line: Line): void {
    const shown = this.#lineOf(frame);
    if (shown === line) return;
    if (line.file.state === 'built-in' && shown && shown.file !== line.file) return;
    const left = this.#resumedFrom.get(frame) ?? shown;
    const route = this.routes.between(left, line);
    if (site.kind === 'location' && route.isDetour) return;
    // Only a call needs the tick, so that the stack shows where it was made.
    if (route.resumes && left) {
      if (site.kind !== 'call') return;
      this.#resumedFrom.set(frame, left);
      return void this.path.resumed.add(this.#push(step, frame, line));
    }
    this.#resumedFrom.delete(frame);
    if (this.path.isSliced) {
      this.#noteGap(step, frame);
      const instructions = route.possible?.map((one) => this.program.instructionOn(one));
      this.path.gaps.push({ step, since: step, frame, instructions });
    }
    for (const reached of [...route.silent, line]) this.#push(step, frame, reached);
  }

  /** Notes that the frame's current line has run, wholly or in part. */
  #noteGap(step: number, frame: Frame, leastStatements = 0): void {
    const tick = this.#own(frame);
    const instruction = tick === undefined ? undefined : this.path.instructionAt(tick);
    if (instruction && (instruction.line?.statements?.length ?? Infinity) >= leastStatements)
      this.path.gaps.push({ step, since: this.path.stepAt(tick ?? 0), frame, instructions: [instruction] });
  }

  #push(step: number, frame: Frame, line: Line): number {
    this.#declarations.move(frame, this.#lineOf(frame), line, this.path.length);
    return (this.#latest[frame.id] = this.path.push(this.program.instructionOn(line), frame, step));
  }

  #fail(): void {
    const { execution, path } = this;
    const last = execution.steps.length - 1;
    const [site, tick, running] = [execution.steps.site(last), path.tickOf(last), execution.frameAt(last)];
    const line = tick < 0 ? undefined : path.instructionAt(tick).line;
    const description = site.kind === 'failure' ? site.description : '';
    path.failure = line && this.program.failureOn(line, description, !this.guide.hostOf(running));
  }
}
