import './cause.css';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Position, ToCauseView } from '../../core/model/cause-view';
import { Empty, noCounterexample } from '../common/controls';
import { post, useMessages } from '../common/host';
import { Conditions } from './conditions';
import { Entries } from './entries';
import { Inputs } from './inputs';

/** What the solver chose, and how that led to the failure. */
export function CausePage(): JSX.Element | undefined {
  const [session, setSession] = useState<Extract<ToCauseView, { type: 'session' }> & { turn: number }>();
  const [position, setPosition] = useState<Position>();
  const focused = useRef<HTMLElement>(null);
  useMessages((message: ToCauseView) => {
    if (message.type === 'focus') return focused.current?.focus();
    setPosition(message.type === 'position' ? message.position : undefined);
    if (message.type === 'session') setSession((last) => ({ ...message, turn: (last?.turn ?? 0) + 1 }));
  });
  useEffect(() => post({ type: 'ready' }), []);
  if (!session?.explanation) return session && <Empty icon="debug-alt">{session.notice ?? noCounterexample}</Empty>;

  const { explanation, turn, conditions = [], before } = session;
  return (
    <main
      class={conditions.length > 0 ? 'cause given' : 'cause'}
      key={turn}
      onFocusIn={({ target }) => (focused.current = target as HTMLElement)}
    >
      {conditions.length > 0 && [<h2>Given</h2>, <Conditions conditions={conditions} />]}
      <h2>Inputs</h2>
      <Inputs
        inputs={explanation.inputs.map((input) => ({
          ...input,
          was: before?.find(({ name }) => name === input.name)?.value,
        }))}
      />
      <h2>Cause</h2>
      <Entries explanation={explanation} position={position} />
      {explanation.doubts.length > 0 && (
        <>
          <h2>Note</h2>
          <p class="doubts">{explanation.doubts.join(' ')}</p>
        </>
      )}
    </main>
  );
}
