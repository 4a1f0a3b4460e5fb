import './trace.css';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Picture, ToTracePanel } from '../../core/model/trace-view';
import { Choice, Empty, noCounterexample } from '../common/controls';
import { post, useKept, useMessages } from '../common/host';
import { Boxes } from './boxes';
import { Steps } from './steps';

export function TracePage(): JSX.Element | undefined {
  const [session, setSession] = useState<{ length?: number; turn: number }>();
  useMessages((message: ToTracePanel) => {
    if (message.type === 'session') setSession((last) => ({ length: message.length, turn: (last?.turn ?? 0) + 1 }));
  });
  useEffect(() => post({ type: 'ready' }), []);
  if (session?.length) return <Session key={session.turn} length={session.length} />;
  return session && <Empty icon="debug-alt">{noCounterexample}</Empty>;
}

function Session({ length }: { length: number }): JSX.Element {
  const [view, setView] = useKept<'steps' | 'pointers'>('view', 'steps');
  const [relevantOnly, setRelevantOnly] = useKept('relevantOnly', false);
  const [search, setSearch] = useState('');
  const [stop, setStop] = useState(length - 1);
  const [picture, setPicture] = useState<Picture>();
  const draw = (): void => {
    if (view !== 'pointers') return;
    post({ type: 'picture' });
    post({ type: 'rows', query: { search: '', relevantOnly: false, start: 0, count: 0 } });
  };
  useMessages((message: ToTracePanel) => {
    if (message.type === 'picture') setPicture(message.picture);
    if (message.type === 'rows') setStop(message.page.stop);
    if (message.type === 'stopped') draw();
  });
  useEffect(draw, [view]);

  return (
    <main class="trace">
      <div class="bar">
        <Choice
          label="View"
          value={view}
          options={[
            ['steps', 'Steps'],
            ['pointers', 'Pointers'],
          ]}
          onChange={setView}
        />
        {view === 'steps' && (
          <>
            <input
              class="grow"
              type="search"
              aria-label="Search the steps"
              placeholder="Search"
              value={search}
              onInput={(event) => setSearch(event.currentTarget.value)}
            />
            <label>
              <input
                type="checkbox"
                checked={relevantOnly}
                onChange={(event) => setRelevantOnly(event.currentTarget.checked)}
              />
              Relevant only
            </label>
          </>
        )}
      </div>
      <div class="bar scrubber">
        <input
          type="range"
          aria-label="Step"
          min={0}
          max={length - 1}
          value={stop}
          onInput={(event) => setStop(Number(event.currentTarget.value))}
          onChange={(event) => post({ type: 'goTo', stop: Number(event.currentTarget.value) })}
        />
        <span class="faint">{`${(stop + 1).toLocaleString('en')} / ${length.toLocaleString('en')}`}</span>
      </div>
      {view === 'steps' ? (
        <Steps search={search} relevantOnly={relevantOnly} />
      ) : (
        picture && <Boxes picture={picture} />
      )}
    </main>
  );
}
