import '@vscode/codicons/dist/codicon.css';
import './common/page.css';
import { render } from 'preact';
import { useWorkspace } from './common/host';
import { Heatmap } from './coverage/heatmap';
import { HistoryPage } from './history/history-page';
import { PropertyList } from './properties/property-list';
import { TracePage } from './trace/trace-page';

function WorkspacePage({ panel }: { panel?: string }) {
  const workspace = useWorkspace();
  return workspace && (panel === 'coverage' ? <Heatmap {...workspace} /> : <PropertyList {...workspace} />);
}

const page = document.getElementById('page');
const { panel = '' } = page?.dataset ?? {};
const Page = { trace: TracePage, history: HistoryPage }[panel] ?? WorkspacePage;
if (page) render(<Page panel={panel} />, page);
