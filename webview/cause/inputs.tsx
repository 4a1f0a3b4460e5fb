import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ShownInput } from '../../core/model/explanation';
import { count, fileName, Icon } from '../common/controls';
import { post } from '../common/host';

/** With its value in the counterexample before, if a question has replaced one. */
type Compared = ShownInput & { was?: string };

const mostShown = 200;

function Input({ name, value, file, line, stop, relevant, was = value }: Compared): JSX.Element {
  return (
    <button
      class={relevant ? 'input' : 'input aside'}
      title={`${name} = ${value}\nChosen at ${fileName(file)}:${line}`}
      // A click that a key has made has no count.
      onClick={({ detail }) => post({ type: 'goTo', file, line, stop, keepsFocus: detail === 0 })}
    >
      <code>
        {name} = <b>{value}</b>
        {was !== value && <span class="faint">{` (was ${was})`}</span>}
      </code>
    </button>
  );
}

function List({ inputs }: { inputs: Compared[] }): JSX.Element {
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

function Fold({ inputs, one, many }: { inputs: Compared[]; one: string; many: string }): JSX.Element | undefined {
  const [isOpen, setOpen] = useState(false);
  if (inputs.length === 0) return undefined;
  return (
    <>
      <button class="faint" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} />
        {count(inputs.length, one, many)}
      </button>
      {isOpen && <List inputs={inputs} />}
    </>
  );
}

/** Those that matter, and counts that open into the others. */
export function Inputs({ inputs }: { inputs: Compared[] }): JSX.Element {
  return (
    <div class="inputs" role="group" aria-label="Inputs">
      {inputs.length === 0 && <span class="faint">None</span>}
      <List inputs={inputs.filter(({ relevant, isEnabling }) => relevant && !isEnabling)} />
      <Fold
        inputs={inputs.filter(({ isEnabling }) => isEnabling)}
        one="only for assumptions"
        many="only for assumptions"
      />
      <Fold
        inputs={inputs.filter(({ relevant, isEnabling }) => !relevant && !isEnabling)}
        one="that does not matter"
        many="that do not matter"
      />
    </div>
  );
}
