import type { JSX } from 'preact';
import type { Condition } from '../../core/model/debug-requests';
import { fileName, Icon } from '../common/controls';
import { post } from '../common/host';

/** What the counterexample has been made to meet. Each can be taken back. */
export function Conditions({ conditions }: { conditions: Condition[] }): JSX.Element {
  return (
    <div class="inputs" role="group" aria-label="Conditions">
      {conditions.map(({ text, location }, index) => (
        <button
          key={index}
          class="input"
          title="Take this condition back"
          aria-label={`Take back ${text}`}
          onClick={() => post({ type: 'retract', index })}
        >
          <code>{text}</code>
          {location && <span class="faint">{`\u00a0at ${fileName(location.file)}:${location.line}`}</span>}
          <Icon name="close" />
        </button>
      ))}
    </div>
  );
}
