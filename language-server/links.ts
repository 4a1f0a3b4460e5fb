import { dirname } from 'node:path';
import type { DocumentLink } from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { locationsIn } from '../core/formats/cbmc-text/listing';
import { SourceLocator } from '../core/source/locator';
import { pathOf } from './workspace';

/** The editor takes no more. */
const mostLinks = 10_000;

/** The places in CBMC's text whose files are found here. */
export async function linksIn(document: TextDocument, base: string): Promise<DocumentLink[]> {
  const locator = new SourceLocator({ folders: [base, dirname(pathOf(document.uri))] });
  const links = locationsIn(document.getText())
    .slice(0, mostLinks)
    .map(async ({ start, end, file, line }) => {
      const local = await locator.find({ file });
      const range = { start: document.positionAt(start), end: document.positionAt(end) };
      return local
        ? [
            {
              range,
              target: URI.file(local)
                .with({ fragment: `L${line}` })
                .toString(),
            },
          ]
        : [];
    });
  return (await Promise.all(links)).flat();
}
