import '@vscode/codicons/dist/codicon.css';
import './common/page.css';
import { render } from 'preact';
import { CausePage } from './cause/cause-page';
import { useWorkspace } from './common/host';
import { Heatmap } from './coverage/heatmap';
import { GraphPage } from './graph/graph-page';
import { HistoryPage } from './history/history-page';
import { PropertyList } from './properties/property-list';
import { TracePage } from './trace/trace-page';

function WorkspacePage({ panel = '' }: { panel?: string }) {
  const workspace = useWorkspace();
  const Page = { coverage: Heatmap, graph: GraphPage }[panel] ?? PropertyList;
  return workspace && <Page {...workspace} />;
}

const page = document.getElementById('page');
const { panel = '' } = page?.dataset ?? {};
const Page = { cause: CausePage, trace: TracePage, history: HistoryPage }[panel] ?? WorkspacePage;
if (page) render(<Page panel={panel} />, page);
