import type { Named, Trace } from '../languages/inspector';
import type { CauseStep } from '../model/explanation';
import { unplaced } from '../model/steps';
import { isCheckedBody, isContractLibrary, isFreshModel } from '../program/names';
import { notInitialised } from '../trace/memory/writes';
import { wholeOf } from '../trace/values';
import { placeOf } from './places';

type Parts = Pick<
  Trace,
  'execution' | 'path' | 'timeline' | 'sources' | 'language' | 'givings' | 'wording' | 'present'
>;

/** Puts a write into words. */
export class Describer {
  constructor(private readonly parts: Parts) {}

  /** Reads like `acc.balance = -1`. Gives nothing for a write that means nothing to the user. */
  textOf(step: number): string | undefined {
    const told = this.tell(step);
    if (typeof told !== 'object') return told;
    const { text } = this.parts.present(told.value, told);
    // A declaration gives nothing where an initialiser follows.
    return text === `<unknown: ${notInitialised}>` ? undefined : `${told.verb ?? `${told.name} =`} ${text}`;
  }

  /** What is written, or else the whole of what there is to say. */
  tell(step: number): Named | string | undefined {
    const { execution, language, timeline, givings, wording, path } = this.parts;
    if (wording.describeWrite) return wording.describeWrite(step);
    const [written, frame] = [givings.placeOf(step), execution.frameAt(step)];
    // The declaration that is made up for a static of a text trace tells nothing.
    if (!written || (execution.steps.value(step) === unplaced && !frame.parent)) return undefined;
    if (frame.callee.identifier === 'free' && step < frame.body)
      return `free(${this.parts.present(written, { step: path.endOf(step) }).text.replace(/^→ | ".*/g, '')})`;
    if (written.object.variable === execution.resultOf(frame.callee)) {
      const [name, value] = [language.callText(frame.callee), wording.returned(frame, wholeOf(written.object))];
      const isOwn = timeline.hostOf(frame) && !execution.localsOf(frame.callee).some(({ sourceName }) => sourceName);
      return isOwn ? { name, verb: `${name} returns`, value, step: path.endOf(step) } : undefined;
    }
    // A wrapper of a contract only passes on what is told of its function.
    const isPassedOn =
      step < frame.body
        ? isCheckedBody(frame.callee)
        : written.object.variable?.sourceName && !isContractLibrary(frame.callee.identifier);
    // What a fresh object begins with is among the inputs.
    const isBirth = written.object.variable?.storage === 'heap' && isFreshModel(frame.callee);
    return isPassedOn || isBirth ? undefined : wording.written(written, step);
  }

  /** The user's line that makes a step. That of a global is its definition. */
  placeOf(step: number): Omit<CauseStep, 'text'> | undefined {
    const { timeline, execution, sources } = this.parts;
    const [visit, { location }] = [timeline.visitOf(step), execution.steps.site(step)];
    if (visit) return placeOf(visit);
    const file = location && sources.fileOf(location);
    return file && file.state !== 'built-in' ? { file: file.path, line: location.line, stop: 0 } : undefined;
  }
}
