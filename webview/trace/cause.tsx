import type { JSX } from 'preact';
import type { CauseStep, Explanation } from '../../core/model/explanation';
import { count, Notice } from '../common/controls';
import { post } from '../common/host';

const placeOf = ({ file, line }: { file: string; line: number }): string => `${file.split(/[\\/]/).at(-1)}:${line}`;

function Entry({ step, kind, note }: { step: CauseStep; kind: string; note?: string }): JSX.Element {
  return (
    <li>
      <button class={`entry ${kind}`} title={step.text} onClick={() => post({ type: 'goTo', stop: step.stop })}>
        <code>{step.text}</code>
        <span class="faint">{[note, placeOf(step)].filter(Boolean).join(' · ')}</span>
      </button>
    </li>
  );
}

/** What the solver chose, and how that led to the failure. */
export function Cause({ explanation }: { explanation: Explanation }): JSX.Element {
  const { inputs, steps, branches, doubts, size } = explanation;
  const relevant = inputs.filter((input) => input.relevant);
  const shown = [...relevant, ...inputs.filter((input) => !input.relevant)].slice(0, 200);
  const cause = [
    ...branches.map((step) => ({ step, kind: 'branch' })),
    ...steps.map((step) => ({ step, kind: 'write' })),
  ].sort((a, b) => a.step.stop - b.step.stop);
  return (
    <>
      <details open>
        <summary>
          Inputs{' '}
          <span class="faint">{inputs.length > 0 ? `${relevant.length} of ${inputs.length} matter` : 'none'}</span>
        </summary>
        <ul class="entries inputs">
          {shown.map((input, index) => (
            <Entry
              key={index}
              step={{ ...input, text: `${input.name} = ${input.value}` }}
              kind={input.relevant ? 'relevant' : 'aside'}
              note={input.relevant ? undefined : 'does not matter'}
            />
          ))}
        </ul>
      </details>
      <details open>
        <summary>
          Cause <span class="faint">{`${size.relevant.toLocaleString('en')} of ${count(size.all, 'step')}`}</span>
        </summary>
        {doubts.map((doubt) => (
          <Notice key={doubt} icon="info">
            {doubt}
          </Notice>
        ))}
        {/* What came last is nearest to the failure, so that end is in sight. */}
        <ul class="entries" ref={(list) => list?.scrollTo(0, list.scrollHeight)}>
          {cause.map((entry, index) => (
            <Entry key={index} {...entry} />
          ))}
        </ul>
      </details>
    </>
  );
}
