import '@vscode/codicons/dist/codicon.css';
import './common/page.css';
import { render } from 'preact';
import { Heatmap } from './coverage/heatmap';
import { PropertyList } from './properties/property-list';
import { useWorkspace } from './common/host';

function Page({ panel }: { panel?: string }) {
  const workspace = useWorkspace();
  return workspace && (panel === 'coverage' ? <Heatmap {...workspace} /> : <PropertyList {...workspace} />);
}

const page = document.getElementById('page');
if (page) render(<Page panel={page.dataset.panel} />, page);
