import type { ComponentChildren, JSX } from 'preact';
import type { Workspace } from './host';

export const count = (number: number, unit: string, units = `${unit}s`): string =>
  `${number.toLocaleString('en')} ${number === 1 ? unit : units}`;

export const fileName = (path: string): string => path.replace(/.*[\\/]/, '');

export const noCounterexample =
  'No counterexample is open. Click Debug proof over a harness, or a failure in the Proofs view.';

/** A style whose numbers are pixels. */
export const inPixels = (sizes: Record<string, number>): Record<string, string> =>
  Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, `${size}px`]));

export function Icon({ name }: { name: string }): JSX.Element {
  return <i aria-hidden class={`codicon codicon-${name.replace('~', ' codicon-modifier-')}`} />;
}

interface ChoiceProps<T> {
  label: string;
  value: T;
  options: readonly (readonly [value: T, text: string])[];
  onChange: (value: T) => void;
}

export function Choice<T extends string>({ label, value, options, onChange }: ChoiceProps<T>): JSX.Element {
  return (
    <select
      aria-label={label}
      title={label}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value as T)}
    >
      {options.map(([own, text]) => (
        <option key={own} value={own}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function ProofChoice({ proofs, chosen, choose }: Workspace): JSX.Element {
  const options = proofs.map(({ key, name, origin }) => [key, `${name} · ${origin}`] as const);
  return (
    <Choice label="Proof" value={chosen?.key ?? ''} options={[['', 'All proofs'], ...options]} onChange={choose} />
  );
}

export function Notice({ icon, children }: { icon: string; children: ComponentChildren }): JSX.Element {
  return (
    <p class="notice" role="status">
      <Icon name={icon} />
      <span>{children}</span>
    </p>
  );
}

export function Empty({ icon, children }: { icon: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="empty" role="status">
      <Icon name={icon} />
      {children}
    </div>
  );
}
