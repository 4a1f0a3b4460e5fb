import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ShownInput } from '../../core/model/explanation';
import { fileName, Icon } from '../common/controls';
import { post } from '../common/host';

const mostShown = 200;

function Input({ name, value, file, line, stop, relevant }: ShownInput): JSX.Element {
  return (
    <button
      class={relevant ? 'input' : 'input aside'}
      title={`${name} = ${value}\nChosen at ${fileName(file)}:${line}`}
      // A click that a key has made has no count.
      onClick={({ detail }) => post({ type: 'goTo', file, line, stop, keepsFocus: detail === 0 })}
    >
      <code>
        {name} = <b>{value}</b>
      </code>
    </button>
  );
}

function List({ inputs }: { inputs: ShownInput[] }): JSX.Element {
  return (
    <>
      {inputs.slice(0, mostShown).map((input, index) => (
        <Input key={index} {...input} />
      ))}
      {inputs.length > mostShown && (
        <span class="faint">and {(inputs.length - mostShown).toLocaleString('en')} more</span>
      )}
    </>
  );
}

/** Those that matter, and a count that opens into the others. */
export function Inputs({ inputs }: { inputs: ShownInput[] }): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const aside = inputs.filter(({ relevant }) => !relevant);
  return (
    <div class="inputs" role="group" aria-label="Inputs">
      {inputs.length === 0 && <span class="faint">None</span>}
      <List inputs={inputs.filter(({ relevant }) => relevant)} />
      {aside.length > 0 && (
        <button class="faint" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} />
          {`${aside.length.toLocaleString('en')} that ${aside.length === 1 ? 'does' : 'do'} not matter`}
        </button>
      )}
      {isOpen && <List inputs={aside} />}
    </div>
  );
}
